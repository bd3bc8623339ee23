project(
  'pyhypersis', 'c', 'fortran',
  meson_version: '>=1.3',
  default_options: ['buildtype=release'],
)

if not get_option('programs')
  py = import('python').find_installation(pure: false)
endif
fc = meson.get_compiler('fortran')

# What x86 calls -march, ARM and POWER call -mcpu.
tuning = [host_machine.cpu_family().startswith('x86') ? '-march=native' : '-mcpu=native']

# Kernels run on several threads, so no local array may be static, and arithmetic must stay as it is written:
# a fused multiply-add rounds otherwise, so a seed's result would depend on whether the processor has one.
compiler = fc.get_id()
if compiler == 'gcc'
  # The clock's loop tests its width and whether it counts. The limit lets gfortran make a loop for each case.
  fortran_args = ['-frecursive', '-ffp-contract=off', '-fno-semantic-interposition', '--param=max-unswitch-insns=300']
  host_args = tuning
elif compiler in ['intel-llvm', 'intel']
  fortran_args = ['-recursive', '-reentrancy', 'threaded', '-fp-model=precise', '-no-fma', '-heap-arrays', '64']
  host_args = ['-xHost']
elif compiler in ['llvm-flang', 'flang']
  fortran_args = ['-ffp-contract=off']  # its procedures are recursive by default, as Fortran 2018 asks
  host_args = tuning
else
  warning('No flags are known for the Fortran compiler', compiler, '- it must use no static arrays and no fused multiply-add.')
  fortran_args = []
  host_args = []
endif
if get_option('native')
  fortran_args += host_args
  if not fc.has_multi_arguments(host_args)
    error('This compiler cannot tune for this processor with', host_args)
  endif
endif
add_project_arguments(meson.get_compiler('c').get_supported_arguments('-ffp-contract=off'), language: 'c')

subdir('fortran')
if get_option('programs')
  subdir_done()
endif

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
