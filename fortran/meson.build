# The Python extension, from the sources that fpm builds.

fs = import('fs')

library_sources = files(
  'src/base/hypersis_kinds.f90',
  'src/base/hypersis_status.f90',
  'src/base/hypersis_progress.f90',

  'src/random/hypersis_alias.f90',
  'src/random/hypersis_durations.f90',
  'src/random/hypersis_random.f90',
  'src/random/hypersis_samplers.f90',
  'src/model/hypersis_model.f90',
  'src/model/hypersis_rate_rows.f90',
  'src/model/hypersis_schedule.f90',
  'src/model/hypersis_sis.f90',
  'src/model/hypersis_transition.f90',
  'src/engines/hypersis_engine.f90',
  'src/engines/hypersis_engines.f90',
  'src/engines/hypersis_epidemic.f90',
  'src/engines/hypersis_initial.f90',
  'src/engines/hypersis_process.f90',
  'src/engines/clock/hypersis_incidence.f90',
  'src/engines/clock/hypersis_clock.f90',
  'src/engines/clock/hypersis_clock_plan.f90',
  'src/engines/clock/hypersis_feed.f90',
  'src/engines/clock/hypersis_prefetch.f90',
  'src/engines/clock/hypersis_row_sampler.f90',
  'src/engines/clock/hypersis_tick_sampler.f90',
  'src/engines/clock/hypersis_ticks.f90',
  'src/engines/lists/hypersis_edge_based.f90',
  'src/engines/lists/hypersis_list_engine.f90',
  'src/engines/lists/hypersis_node_based.f90',
  'src/engines/lists/hypersis_outward.f90',
  'src/engines/lists/hypersis_rank_tree.f90',
  'src/engines/lists/hypersis_stepper.f90',
  'src/engines/lists/hypersis_weighted_set.f90',
  'src/engines/general/hypersis_bins.f90',
  'src/engines/general/hypersis_books.f90',
  'src/engines/general/hypersis_general.f90',
  'src/engines/general/hypersis_general_stepper.f90',
  'src/engines/general/hypersis_members.f90',
  'src/engines/general/hypersis_targets.f90',
  'src/engines/roster/hypersis_roster.f90',
  'src/engines/roster/hypersis_roster_plan.f90',
  'src/engines/roster/hypersis_tries.f90',
  'src/engines/roster/hypersis_counted.f90',
  'src/engines/proposals/hypersis_any_clock.f90',
  'src/engines/proposals/hypersis_banks.f90',
  'src/engines/proposals/hypersis_chunks.f90',
  'src/engines/proposals/hypersis_lanes.f90',
  'src/engines/proposals/hypersis_proposals.f90',
  'src/engines/proposals/hypersis_proposer.f90',
  'src/engines/proposals/hypersis_rules.f90',
  'src/engines/proposals/hypersis_slots.f90',
  'src/engines/proposals/hypersis_tags.f90',
  'src/engines/proposals/hypersis_tick_log.f90',
  'src/engines/levels/hypersis_histograms.f90',
  'src/engines/levels/hypersis_level_ticks.f90',
  'src/engines/levels/hypersis_levels.f90',
  'src/engines/levels/hypersis_uneven.f90',
  'src/engines/timed/hypersis_calendar.f90',
  'src/engines/timed/hypersis_contacts.f90',
  'src/engines/timed/hypersis_senders.f90',
  'src/engines/timed/hypersis_static.f90',
  'src/engines/timed/hypersis_spreads.f90',
  'src/engines/timed/hypersis_timed.f90',
  'src/engines/timed/hypersis_watch.f90',

  'src/measure/hypersis_census.f90',
  'src/measure/hypersis_history.f90',
  'src/measure/hypersis_level_window.f90',
  'src/measure/hypersis_search.f90',
  'src/measure/hypersis_series.f90',
  'src/measure/hypersis_snapshot.f90',
  'src/measure/hypersis_strata.f90',
  'src/measure/hypersis_tally.f90',
  'src/measure/hypersis_walkers.f90',
  'src/measure/hypersis_window.f90',

  'src/generators/hypersis_configuration.f90',
  'src/generators/hypersis_feasibility.f90',
  'src/generators/hypersis_key_counts.f90',
  'src/generators/hypersis_dealing.f90',
  'src/generators/hypersis_matching.f90',

  'src/graph/hypersis_graph.f90',
  'src/graph/hypersis_groups.f90',
  'src/graph/hypersis_cleaning.f90',
  'src/graph/hypersis_rising.f90',

  'src/io/hypersis_cliques.f90',
  'src/io/hypersis_dataset.f90',
  'src/io/hypersis_faces.f90',
  'src/io/hypersis_growth.f90',
  'src/io/hypersis_labels.f90',
  'src/io/hypersis_read.f90',
  'src/io/hypersis_read_options.f90',
  'src/io/hypersis_text.f90',
  'src/io/json/hypersis_hif.f90',
  'src/io/json/hypersis_json.f90',
  'src/io/json/hypersis_json_ids.f90',
  'src/io/json/hypersis_plain_record.f90',
  'src/io/json/hypersis_json_outline.f90',
  'src/io/json/hypersis_json_weights.f90',
  'src/io/json/hypersis_xgi.f90',
  'src/io/table/hypersis_cells.f90',
  'src/io/table/hypersis_column_names.f90',
  'src/io/table/hypersis_doubts.f90',
  'src/io/table/hypersis_header.f90',
  'src/io/table/hypersis_hidden_header.f90',
  'src/io/table/hypersis_incidence_table.f90',
  'src/io/table/hypersis_interning.f90',
  'src/io/table/hypersis_marks.f90',
  'src/io/table/hypersis_member_lists.f90',
  'src/io/table/hypersis_odd_labels.f90',
  'src/io/table/hypersis_pandas_marks.f90',
  'src/io/table/hypersis_profile.f90',
  'src/io/table/hypersis_rows.f90',
  'src/io/table/hypersis_table.f90',
  'src/io/table/hypersis_values.f90',
  'src/io/table/hypersis_verdict.f90',
)

# A page of C, where they compile and link. Otherwise the plain Fortran serves, with the same results.
threads = dependency('threads', required: false)
platform_test = fs.read('platform/platform.c') + 'int main(void) { return 0; }'
if not get_option('plain') and meson.get_compiler('c').links(platform_test, dependencies: threads, name: 'platform.c')
  library_sources += files('platform/hypersis_platform.f90', 'platform/platform.c')
else
  library_sources += files('src/base/hypersis_platform.f90')
endif

# The same objects with no Python, so that tools/check_arm.sh tests the very flags and C that pip would use.
if get_option('programs')
  library = static_library(
    'hypersis', library_sources, 'src/generators/hypersis_power_law.f90', 'src/api/hypersis_files.f90',
    'src/api/hypersis_hypergraph.f90', 'src/api/hypersis_simulation.f90', 'src/hypersis.f90', 'test/checks.f90',
    fortran_args: fortran_args,
    dependencies: threads,
  )
  executable(
    'hypersis', 'app/app_files.f90', 'app/app_flags.f90', 'app/app_input.f90', 'app/app_messages.f90',
    'app/app_reports.f90', 'app/main.f90',
    fortran_args: fortran_args, link_with: library, link_language: 'fortran',
  )
  foreach name : ['cleaning', 'configuration', 'engines', 'general', 'random', 'readers', 'released', 'streams', 'windows']
    executable(
      f'test_@name@', f'test/test_@name@.f90',
      fortran_args: fortran_args, link_with: library, link_language: 'fortran',
    )
  endforeach
  subdir_done()
endif

# f2py reads these, and wraps each public procedure.
binding_sources = files(
  'f2py/py_generate.f90',
  'f2py/py_model.f90',
  'f2py/py_process.f90',
  'f2py/py_graph.f90',
  'f2py/py_json.f90',
  'f2py/py_read.f90',
  'f2py/py_window.f90',
  'f2py/py_levels.f90',
  'f2py/py_walkers.f90',
)

wrappers = custom_target(
  'wrappers',
  input: binding_sources,
  output: ['_coremodule.c', '_core-f2pywrappers2.f90'],
  command: [
    py, '-m', 'numpy.f2py', '@INPUT@', '-m', '_core', '--lower', '--quiet',
    '--f2cmap', files('f2py/kinds.f2cmap'), '--build-dir', '@OUTDIR@',
  ],
)

numpy_paths = run_command(
  py, '-c', 'import numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().splitlines()

# Copied, and included by flag, because meson refuses absolute paths into a virtual environment
# that lies inside the source tree.
f2py_runtime = custom_target(
  'f2py-runtime',
  output: 'fortranobject.c',
  command: [py, '-c', 'import shutil, sys; shutil.copy(*sys.argv[1:])', numpy_paths[1] / 'fortranobject.c', '@OUTPUT@'],
)

py.extension_module(
  '_core',
  [library_sources, 'f2py/py_support.f90', binding_sources, wrappers, f2py_runtime],
  c_args: ['-I' + numpy_paths[0], '-I' + numpy_paths[1]],
  fortran_args: fortran_args,
  dependencies: threads,
  link_language: 'fortran',
  install: true,
  subdir: 'pyhypersis',
)
