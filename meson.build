project(
  'pyhypersis', 'c', 'fortran',
  meson_version: '>=1.3',
  default_options: ['buildtype=release'],
)

py = import('python').find_installation(pure: false)
fc = meson.get_compiler('fortran')

# Kernels run on several threads, so no local array may be static.
fortran_args = fc.get_supported_arguments('-frecursive', '-fno-semantic-interposition')
# The clock's loop tests its width and whether it counts. This lets gfortran make a loop for each case.
fortran_args += fc.get_supported_arguments('--param=max-unswitch-insns=300')
if get_option('native')
  fortran_args += fc.get_supported_arguments('-march=native')
endif

subdir('fortran')

# Meson excludes by exact path only, so name the cache of every subpackage.
caches = run_command(
  py, '-c', '''
import os, sys
for folder, _, _ in os.walk(sys.argv[1]):
    print(os.path.relpath(os.path.join(folder, "__pycache__"), sys.argv[1]))
''', meson.current_source_dir() / 'pyhypersis',
  check: true,
).stdout().strip().splitlines()

install_subdir(
  'pyhypersis',
  install_dir: py.get_install_dir(),
  install_tag: 'python-runtime',
  exclude_directories: caches,
)
