ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -I$(srcdir)/src -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE \
    $(BLAS_CFLAGS) $(LAPACKE_CFLAGS) $(GSL_CFLAGS) $(JANSSON_CFLAGS) $(LUA_CFLAGS) $(CURSES_CFLAGS) \
    $(ZLIB_CFLAGS) $(ZIP_CFLAGS) $(EXPAT_CFLAGS) $(UTF8PROC_CFLAGS)
# Fused multiply-adds round differently, and the same seed must give the same rows everywhere.
AM_CFLAGS = -std=c11 -Wall -Wextra -ffp-contract=off $(OPENMP_CFLAGS) $(INLINE_CFLAGS)

# The vector loops: one source, compiled once an instruction set.
kernel_sources = \
    src/kernel/chain.c src/kernel/children.c src/kernel/classes.c src/kernel/classes.h \
    src/kernel/copula.c src/kernel/far.c src/kernel/gibbs.c src/kernel/gibbs.h src/kernel/grid.c \
    src/kernel/items.c src/kernel/items.h src/kernel/links.h src/kernel/long.c src/kernel/loops.c \
    src/kernel/loops.h src/kernel/mixture.c src/kernel/noise.c src/kernel/noise.h \
    src/kernel/patterns.c src/kernel/patterns.h src/kernel/redraw.c src/kernel/regress.c \
    src/kernel/regress.h src/kernel/replay.c src/kernel/replay.h src/kernel/subsets.c \
    src/kernel/sweep.c src/kernel/sweep.h src/kernel/symmetric.c src/kernel/urns.c \
    src/kernel/vector.h src/kernel/words.c
kernels = libportable.la
libportable_la_SOURCES = $(kernel_sources)
if X86_KERNELS
AM_CPPFLAGS += -DBC_X86_KERNELS
kernels += libavx2.la libavx512.la
libavx2_la_SOURCES = $(kernel_sources)
libavx2_la_CFLAGS = $(AM_CFLAGS) -DBC_KERNEL_AVX2 -mavx2 -mpopcnt
libavx512_la_SOURCES = $(kernel_sources)
libavx512_la_CFLAGS = $(AM_CFLAGS) -DBC_KERNEL_AVX512 -mavx512f -mavx512dq -mpopcnt
endif

noinst_LTLIBRARIES = $(kernels) libnumerics.la libbind.la

# The numerical library knows no Lua and no terminal.
libnumerics_la_SOURCES = \
    src/base/alias.c src/base/alias.h src/base/bits.c src/base/bits.h src/base/context.c \
    src/base/context.h src/base/crowd.c src/base/crowd.h src/base/decimal.c src/base/decimal.h \
    src/base/lanczos.c src/base/lanczos.h src/base/least.c src/base/least.h src/base/linear.c \
    src/base/linear.h src/base/lists.h src/base/minimise.c src/base/minimise.h \
    src/base/nonnegative.c src/base/nonnegative.h src/base/normal.c src/base/normal.h \
    src/base/numbers.h src/base/pace.c src/base/pace.h src/base/pool.c src/base/pool.h \
    src/base/process.c src/base/process.h src/base/products.c src/base/products.h src/base/random.c \
    src/base/random.h src/base/share.h src/base/subsets.c src/base/subsets.h src/base/team.c \
    src/base/team.h src/base/text.c src/base/text.h src/base/threefry.h src/base/xoshiro.h \
    src/derive/column.c src/derive/column.h src/derive/counts.c src/derive/counts.h \
    src/derive/given.c src/derive/given.h src/derive/nearness.c src/derive/nearness.h \
    src/derive/odds.c src/derive/odds.h src/derive/sorting.c src/derive/sorting.h \
    src/family/amounts/amounts.c src/family/amounts/amounts.h src/family/amounts/atoms.c \
    src/family/amounts/atoms.h src/family/amounts/grid.c src/family/amounts/window.c \
    src/family/amounts/window.h src/family/blocks.c src/family/blocks.h src/family/classes/classes.c \
    src/family/classes/classes.h src/family/classes/cone.c src/family/classes/cone.h \
    src/family/classes/course.c src/family/classes/course.h src/family/classes/descent.c \
    src/family/classes/descent.h src/family/classes/fit.c src/family/classes/fitting.c \
    src/family/classes/fitting.h src/family/classes/mass.c src/family/classes/metric.c \
    src/family/classes/metric.h src/family/classes/prepare.c src/family/classes/prices.c \
    src/family/classes/prices.h src/family/classes/project.c src/family/classes/project.h \
    src/family/classes/project_group.c src/family/classes/pursuit.c src/family/classes/pursuit.h \
    src/family/classes/recoded.c src/family/classes/reweigh.c src/family/classes/reweigh.h \
    src/family/classes/rows.c src/family/classes/rows.h src/family/classes/search.c \
    src/family/classes/search.h src/family/classes/sparse.c src/family/classes/sparse.h \
    src/family/classes/start.h src/family/classes/start_data.c src/family/classes/start_moments.c \
    src/family/classes/stretch.c src/family/classes/stretch.h src/family/classes/sums.c \
    src/family/classes/sums.h src/family/classes/total.c src/family/classes/total.h \
    src/family/clusters/chains.c src/family/clusters/cluster.c src/family/clusters/cluster.h \
    src/family/clusters/effects.c src/family/clusters/glmm.c src/family/clusters/loadings.c \
    src/family/clusters/loadings.h src/family/clusters/normals.c src/family/clusters/one_effect.c \
    src/family/clusters/one_effect.h src/family/clusters/regressions.c \
    src/family/clusters/shared_effects.c src/family/clusters/shared_normals.c \
    src/family/conditionals/blend.c src/family/conditionals/blend.h \
    src/family/conditionals/cloglog.c src/family/conditionals/cloud.c \
    src/family/conditionals/cloud.h src/family/conditionals/cloud_sums.c \
    src/family/conditionals/conditionals.c src/family/conditionals/conditionals.h \
    src/family/conditionals/correct.c src/family/conditionals/cuts.c src/family/conditionals/cuts.h \
    src/family/conditionals/draw.c src/family/conditionals/effort.c src/family/conditionals/effort.h \
    src/family/conditionals/fit.c src/family/conditionals/goal.c src/family/conditionals/goal.h \
    src/family/conditionals/homotopy.c src/family/conditionals/homotopy.h \
    src/family/conditionals/known.c src/family/conditionals/known.h \
    src/family/conditionals/likelihood.c src/family/conditionals/linear.c \
    src/family/conditionals/link.h src/family/conditionals/logistic.c \
    src/family/conditionals/moments.c src/family/conditionals/newton.c \
    src/family/conditionals/newton.h src/family/conditionals/parents.c \
    src/family/conditionals/parents.h src/family/conditionals/probit.c \
    src/family/conditionals/replay.c src/family/conditionals/rounded_sums.c \
    src/family/conditionals/rounded_sums.h src/family/conditionals/row.c \
    src/family/conditionals/row.h src/family/conditionals/sketch.c src/family/conditionals/sketch.h \
    src/family/counts.c src/family/drawing.h src/family/dropout.c src/family/dropout.h \
    src/family/families.c src/family/family.h src/family/fill.c src/family/fill.h src/family/fit.c \
    src/family/fit.h src/family/gaussian/cases.c src/family/gaussian/factor.c \
    src/family/gaussian/factor.h src/family/gaussian/fit.c src/family/gaussian/gaussian.c \
    src/family/gaussian/gaussian.h src/family/gaussian/genz.c src/family/ising/anneal.c \
    src/family/ising/anneal.h src/family/ising/axes.c src/family/ising/axes.h \
    src/family/ising/collective.c src/family/ising/collective.h src/family/ising/guided.c \
    src/family/ising/guided.h src/family/ising/matching.c src/family/ising/matching.h \
    src/family/ising/memory.c src/family/ising/memory.h src/family/ising/modes.c \
    src/family/ising/modes.h src/family/ising/network.c src/family/ising/network.h \
    src/family/ising/newton.c src/family/ising/newton.h src/family/ising/passes.c \
    src/family/ising/passes.h src/family/ising/patches.c src/family/ising/patches.h \
    src/family/ising/pseudo.c src/family/ising/pseudo.h src/family/ising/restore.c \
    src/family/ising/walls.c src/family/ising/walls.h src/family/ising/wide.c \
    src/family/ising/wide.h src/family/ising/wide_fit.c src/family/ising/wide_fit.h \
    src/family/items/form.c src/family/items/form.h src/family/items/items.c \
    src/family/items/items.h src/family/items/joint.c src/family/items/multinomial.c \
    src/family/items/thresholds.c src/family/keeping.c src/family/keeping.h src/family/log.c \
    src/family/log.h src/family/long/banded.c src/family/long/factor.c src/family/long/factor.h \
    src/family/long/factor_ones.c src/family/long/lag_chain.c src/family/long/lag_chain.h \
    src/family/long/lag_fit.h src/family/long/lag_moments.c src/family/long/lag_moments.h \
    src/family/long/lag_solve.c src/family/long/lag_solve.h src/family/long/lag_stationary.c \
    src/family/long/lag_times.c src/family/long/lagged.c src/family/long/series.c \
    src/family/long/series.h src/family/long/shocks.c src/family/mass.c src/family/mass.h \
    src/family/measure.c src/family/measure.h src/family/measure_runs.c src/family/measure_runs.h \
    src/family/model.c src/family/model.h src/family/ones.c src/family/ones.h src/family/product.c \
    src/family/replicates.c src/family/runs.c src/family/runs.h src/family/sample.c \
    src/family/sample.h src/family/tabled/bahadur.c src/family/tabled/ising.c \
    src/family/tabled/ising.h src/family/tabled/ising_fit.c src/family/tabled/maxent.c \
    src/family/tabled/maxent.h src/family/tabled/table.c src/family/tabled/tabled.c \
    src/family/tabled/tabled.h src/family/urn_ones.c src/family/urns.c src/imitate/bars.c \
    src/imitate/bins.c src/imitate/bins.h src/imitate/coded.c src/imitate/coded.h \
    src/imitate/contrasts.c src/imitate/distances.c src/imitate/distances.h src/imitate/imitate.c \
    src/imitate/imitate.h src/imitate/item.c src/imitate/products.c src/imitate/products.h \
    src/imitate/regression.c src/imitate/regression.h src/imitate/skips.c src/imitate/skips.h \
    src/io/binary.c src/io/binary.h src/io/buffer.c src/io/buffer.h src/io/clocks.c src/io/clocks.h \
    src/io/copy.c src/io/copy.h src/io/data.c src/io/data.h src/io/encoding.c src/io/encoding.h \
    src/io/fields.c src/io/fields.h src/io/gzip.c src/io/gzip.h src/io/input.c src/io/input.h \
    src/io/labelled.c src/io/labelled.h src/io/lines.c src/io/lines.h src/io/npy.c src/io/output.c \
    src/io/output.h src/io/readstat.c src/io/rows.c src/io/rows.h src/io/table.c src/io/table.h \
    src/io/workbook/part.c src/io/workbook/part.h src/io/workbook/sheet.c src/io/workbook/sheet.h \
    src/io/workbook/strings.c src/io/workbook/styles.c src/io/workbook/workbook.c \
    src/kernel/dispatch.c src/kernel/kernel.h src/margins/cloud.c src/margins/cloud.h \
    src/margins/in_turn.c src/margins/jointly.c src/margins/margins.c src/margins/margins.h \
    src/margins/measure.c src/margins/polychoric.c src/margins/polychoric.h src/margins/program.c \
    src/margins/row.c src/margins/row.h src/margins/solving.c src/margins/solving.h \
    src/mcmc/diagnostics.c src/mcmc/diagnostics.h src/mcmc/metropolis.c src/mcmc/metropolis.h \
    src/mcmc/model_masses.c src/mcmc/proposal.c src/mcmc/proposal.h src/mcmc/smc.c src/mcmc/smc.h \
    src/mcmc/spread.c src/mcmc/spread.h src/mcmc/walkers.c src/mcmc/walkers.h src/reach/brackets.h \
    src/reach/certificate.c src/reach/certificate.h src/reach/columns.c src/reach/columns.h \
    src/reach/cycles.c src/reach/extreme_mean.c src/reach/extreme_mean.h src/reach/gap.c \
    src/reach/graph.c src/reach/graph.h src/reach/inner.c src/reach/master.c src/reach/master.h \
    src/reach/outer.c src/reach/program.c src/reach/program.h src/reach/projection.c \
    src/reach/refute.h src/reach/rows.c src/reach/rows.h src/reach/strain.c src/reach/strain.h \
    src/reach/subsets.c src/reach/sums.c src/reach/sums.h src/reach/triples.c src/rules/breaks.c \
    src/rules/find.c src/rules/finding.h src/rules/levels.c src/rules/levels.h src/rules/rounding.c \
    src/rules/rules.h src/rules/totals.c src/select/cells.c src/select/cells.h \
    src/select/correlate.c src/select/correlate.h src/select/posterior.c src/select/posterior.h \
    src/select/profile.c src/select/profile.h src/target/bounds.c src/target/bounds.h \
    src/target/completion.c src/target/completion.h src/target/distance.c src/target/distance.h \
    src/target/distribution.c src/target/distribution.h src/target/events/counts.c \
    src/target/events/counts.h src/target/events/pairs.c src/target/events/pairs.h \
    src/target/events/proof.c src/target/events/proof.h src/target/extreme.c src/target/extreme.h \
    src/target/groups.c src/target/groups.h src/target/implied.c src/target/implied.h \
    src/target/logit_normal.c src/target/logit_normal.h src/target/merit.c src/target/merit.h \
    src/target/moments.c src/target/moments.h src/target/nearest_corr.c src/target/nearest_corr.h \
    src/target/open.c src/target/open.h src/target/random.c src/target/random.h src/target/scales.c \
    src/target/scales.h src/target/seriation.c src/target/seriation.h src/target/shared.c \
    src/target/shared.h src/target/square.c src/target/square.h src/target/structure.c \
    src/target/structure.h src/target/survey.c src/target/survey.h src/target/tally.c \
    src/target/tally.h src/target/target.c src/target/target.h src/target/tetrachoric.c \
    src/target/tetrachoric.h src/target/total.c src/target/total.h
libnumerics_la_LIBADD = $(kernels) $(BLAS_LIBS) $(LAPACKE_LIBS) $(GSL_LIBS) $(GLPK_LIBS) \
    $(ZLIB_LIBS) $(ZIP_LIBS) $(EXPAT_LIBS) $(UTF8PROC_LIBS) $(READSTAT_LIBS) -lm

libbind_la_SOURCES = \
    src/bind/bits.c src/bind/blocks.c src/bind/bounds.c src/bind/call.c src/bind/call.h \
    src/bind/derived.c src/bind/distribution.c src/bind/drawing.c src/bind/dropout.c \
    src/bind/edits.c src/bind/files.c src/bind/fit.c src/bind/fit.h src/bind/formula.c \
    src/bind/imitate.c src/bind/items.c src/bind/items.h src/bind/items_push.c src/bind/json.c \
    src/bind/json_write.c src/bind/labelled.c src/bind/margins.c src/bind/mcmc.c src/bind/model.c \
    src/bind/module.c src/bind/module.h src/bind/moments.c src/bind/nearness.c src/bind/objects.h \
    src/bind/packing.c src/bind/parameters.c src/bind/parameters.h src/bind/reach.c \
    src/bind/regression.c src/bind/rules.c src/bind/smc.c src/bind/sorting.c src/bind/sorting.h \
    src/bind/square.c src/bind/table.c src/bind/target.c src/bind/totals.c src/bind/values.c \
    src/bind/values.h src/bind/workers.c
nodist_libbind_la_SOURCES = embedded_lua.c
libbind_la_LIBADD = libnumerics.la $(JANSSON_LIBS)

lua_sources = \
    lua/bitcorr/api.lua lua/bitcorr/commands/bounds.lua lua/bitcorr/commands/check.lua \
    lua/bitcorr/commands/compare.lua lua/bitcorr/commands/convert.lua lua/bitcorr/commands/demo.lua \
    lua/bitcorr/commands/extend.lua lua/bitcorr/commands/fit.lua lua/bitcorr/commands/imitate.lua \
    lua/bitcorr/commands/init.lua lua/bitcorr/commands/ising.lua lua/bitcorr/commands/merge.lua \
    lua/bitcorr/commands/options.lua lua/bitcorr/commands/outcome.lua lua/bitcorr/commands/prob.lua \
    lua/bitcorr/commands/random.lua lua/bitcorr/commands/sample.lua lua/bitcorr/commands/select.lua \
    lua/bitcorr/commands/status.lua lua/bitcorr/commands/study.lua lua/bitcorr/commands/total.lua \
    lua/bitcorr/commands/trouble.lua lua/bitcorr/commands/worker.lua \
    lua/bitcorr/console/complete.lua lua/bitcorr/console/echo.lua lua/bitcorr/console/entry.lua \
    lua/bitcorr/console/line.lua lua/bitcorr/console/loop.lua lua/bitcorr/console/replay.lua \
    lua/bitcorr/console/workspace/automatic.lua lua/bitcorr/console/workspace/format.lua \
    lua/bitcorr/console/workspace/init.lua lua/bitcorr/console/workspace/panels.lua \
    lua/bitcorr/console/workspace/read.lua lua/bitcorr/console/workspace/records.lua \
    lua/bitcorr/console/workspace/write.lua lua/bitcorr/derive/counts.lua \
    lua/bitcorr/derive/extend.lua lua/bitcorr/derive/frames.lua lua/bitcorr/derive/given.lua \
    lua/bitcorr/derive/imitate.lua lua/bitcorr/derive/level_given.lua \
    lua/bitcorr/derive/numeric_column.lua lua/bitcorr/derive/odds_column.lua \
    lua/bitcorr/derive/rows.lua lua/bitcorr/design/by_period.lua lua/bitcorr/design/columns.lua \
    lua/bitcorr/design/coverage.lua lua/bitcorr/design/init.lua lua/bitcorr/design/matrix_rows.lua \
    lua/bitcorr/design/means.lua lua/bitcorr/design/model.lua lua/bitcorr/design/periods.lua \
    lua/bitcorr/design/raw_columns.lua lua/bitcorr/design/row_order.lua \
    lua/bitcorr/design/shared.lua lua/bitcorr/design/times.lua lua/bitcorr/design/variants.lua \
    lua/bitcorr/design/visits.lua lua/bitcorr/draw/axis.lua lua/bitcorr/draw/canvas.lua \
    lua/bitcorr/draw/chart.lua lua/bitcorr/draw/families.lua lua/bitcorr/draw/gauge.lua \
    lua/bitcorr/draw/heat.lua lua/bitcorr/draw/path.lua lua/bitcorr/draw/sampler.lua \
    lua/bitcorr/draw/steps.lua lua/bitcorr/draw/style.lua lua/bitcorr/draw/symbols.lua \
    lua/bitcorr/draw/tails.lua lua/bitcorr/figure/arrangement.lua lua/bitcorr/figure/bars.lua \
    lua/bitcorr/figure/curves.lua lua/bitcorr/figure/filter.lua lua/bitcorr/figure/formats.lua \
    lua/bitcorr/figure/gnuplot.lua lua/bitcorr/figure/images.lua lua/bitcorr/figure/init.lua \
    lua/bitcorr/figure/map.lua lua/bitcorr/figure/monte_carlo.lua lua/bitcorr/figure/options.lua \
    lua/bitcorr/figure/pairs.lua lua/bitcorr/figure/paper.lua lua/bitcorr/figure/ranking.lua \
    lua/bitcorr/figure/sheets.lua lua/bitcorr/figure/trellis.lua lua/bitcorr/habits/advice.lua \
    lua/bitcorr/habits/calls.lua lua/bitcorr/habits/comparisons.lua lua/bitcorr/habits/counts.lua \
    lua/bitcorr/habits/expressions.lua lua/bitcorr/habits/init.lua lua/bitcorr/habits/lines.lua \
    lua/bitcorr/habits/numbers.lua lua/bitcorr/habits/objects.lua lua/bitcorr/habits/overview.lua \
    lua/bitcorr/habits/scope.lua lua/bitcorr/habits/statements.lua lua/bitcorr/habits/tokens.lua \
    lua/bitcorr/habits/vectors.lua lua/bitcorr/habits/words.lua lua/bitcorr/help/init.lua \
    lua/bitcorr/help/manual.lua lua/bitcorr/help/markdown.lua lua/bitcorr/init.lua \
    lua/bitcorr/lessons/course/difficulty.lua lua/bitcorr/lessons/course/latent.lua \
    lua/bitcorr/lessons/course/loans.lua lua/bitcorr/lessons/course/metropolis.lua \
    lua/bitcorr/lessons/course/proposal.lua lua/bitcorr/lessons/course/tails.lua \
    lua/bitcorr/lessons/course/three_coins.lua lua/bitcorr/lessons/course/two_coins.lua \
    lua/bitcorr/lessons/course/uncorrelated.lua lua/bitcorr/lessons/course/wall.lua \
    lua/bitcorr/lessons/course/wide.lua lua/bitcorr/lessons/file.lua lua/bitcorr/lessons/grid.lua \
    lua/bitcorr/lessons/image.lua lua/bitcorr/lessons/init.lua lua/bitcorr/lessons/page.lua \
    lua/bitcorr/lessons/picture.lua lua/bitcorr/lessons/screen.lua lua/bitcorr/lessons/slides.lua \
    lua/bitcorr/main.lua lua/bitcorr/object/arrays.lua lua/bitcorr/object/blocks.lua \
    lua/bitcorr/object/classes.lua lua/bitcorr/object/design.lua lua/bitcorr/object/drawing.lua \
    lua/bitcorr/object/dropout.lua lua/bitcorr/object/families.lua lua/bitcorr/object/far_mode.lua \
    lua/bitcorr/object/fingerprints.lua lua/bitcorr/object/frame.lua \
    lua/bitcorr/object/frame_columns.lua lua/bitcorr/object/imitation.lua \
    lua/bitcorr/object/lagged.lua lua/bitcorr/object/level_model.lua \
    lua/bitcorr/object/level_target.lua lua/bitcorr/object/levels.lua lua/bitcorr/object/model.lua \
    lua/bitcorr/object/moments.lua lua/bitcorr/object/network.lua lua/bitcorr/object/ones.lua \
    lua/bitcorr/object/partial.lua lua/bitcorr/object/recoded.lua lua/bitcorr/object/report.lua \
    lua/bitcorr/object/report_words.lua lua/bitcorr/object/sample.lua lua/bitcorr/object/scores.lua \
    lua/bitcorr/object/tables.lua lua/bitcorr/object/target.lua lua/bitcorr/object/total.lua \
    lua/bitcorr/read/account.lua lua/bitcorr/read/amounts.lua lua/bitcorr/read/blocks.lua \
    lua/bitcorr/read/cell.lua lua/bitcorr/read/changes.lua lua/bitcorr/read/coding.lua \
    lua/bitcorr/read/cut_short.lua lua/bitcorr/read/data.lua lua/bitcorr/read/dates.lua \
    lua/bitcorr/read/diagonal.lua lua/bitcorr/read/entries.lua lua/bitcorr/read/facts.lua \
    lua/bitcorr/read/flat.lua lua/bitcorr/read/foreign.lua lua/bitcorr/read/frame.lua \
    lua/bitcorr/read/frame_column.lua lua/bitcorr/read/frame_left_out.lua \
    lua/bitcorr/read/frame_numbers.lua lua/bitcorr/read/frame_table.lua \
    lua/bitcorr/read/frame_values.lua lua/bitcorr/read/frame_weights.lua \
    lua/bitcorr/read/grouping.lua lua/bitcorr/read/header.lua lua/bitcorr/read/headings.lua \
    lua/bitcorr/read/label_order.lua lua/bitcorr/read/labels.lua lua/bitcorr/read/layout.lua \
    lua/bitcorr/read/leading.lua lua/bitcorr/read/level_changes.lua lua/bitcorr/read/level_model.lua \
    lua/bitcorr/read/level_target.lua lua/bitcorr/read/listing.lua \
    lua/bitcorr/read/logit_effects.lua lua/bitcorr/read/long.lua lua/bitcorr/read/long_means.lua \
    lua/bitcorr/read/margins.lua lua/bitcorr/read/matrix.lua lua/bitcorr/read/mean_list.lua \
    lua/bitcorr/read/mean_shifts.lua lua/bitcorr/read/means.lua lua/bitcorr/read/model.lua \
    lua/bitcorr/read/network.lua lua/bitcorr/read/numbers.lua lua/bitcorr/read/pair_changes.lua \
    lua/bitcorr/read/pair_columns.lua lua/bitcorr/read/pairs.lua lua/bitcorr/read/pairwise.lua \
    lua/bitcorr/read/paste.lua lua/bitcorr/read/placing.lua lua/bitcorr/read/printed_line.lua \
    lua/bitcorr/read/prose.lua lua/bitcorr/read/range.lua lua/bitcorr/read/regression.lua \
    lua/bitcorr/read/regression_column.lua lua/bitcorr/read/regression_notes.lua \
    lua/bitcorr/read/regression_table.lua lua/bitcorr/read/repeated_header.lua \
    lua/bitcorr/read/row_labels.lua lua/bitcorr/read/saved_design.lua \
    lua/bitcorr/read/saved_target.lua lua/bitcorr/read/source.lua lua/bitcorr/read/spot_check.lua \
    lua/bitcorr/read/square.lua lua/bitcorr/read/statements.lua lua/bitcorr/read/statistics.lua \
    lua/bitcorr/read/stored.lua lua/bitcorr/read/structure.lua lua/bitcorr/read/target.lua \
    lua/bitcorr/read/target_moments.lua lua/bitcorr/read/weights.lua lua/bitcorr/read/wide.lua \
    lua/bitcorr/read/wrapped.lua lua/bitcorr/solve/attrition.lua lua/bitcorr/solve/auto.lua \
    lua/bitcorr/solve/blocks.lua lua/bitcorr/solve/bounds/band.lua \
    lua/bitcorr/solve/bounds/event.lua lua/bitcorr/solve/bounds/init.lua \
    lua/bitcorr/solve/bounds/means.lua lua/bitcorr/solve/bounds/outer.lua \
    lua/bitcorr/solve/bounds/sharp.lua lua/bitcorr/solve/bounds/span.lua \
    lua/bitcorr/solve/bounds/subsets.lua lua/bitcorr/solve/bounds/total.lua \
    lua/bitcorr/solve/bounds/words.lua lua/bitcorr/solve/compare.lua \
    lua/bitcorr/solve/compare_totals.lua lua/bitcorr/solve/distance.lua \
    lua/bitcorr/solve/explain.lua lua/bitcorr/solve/family.lua lua/bitcorr/solve/fill.lua \
    lua/bitcorr/solve/fit.lua lua/bitcorr/solve/formulas.lua lua/bitcorr/solve/implied.lua \
    lua/bitcorr/solve/learning.lua lua/bitcorr/solve/levels/family.lua \
    lua/bitcorr/solve/levels/fit.lua lua/bitcorr/solve/levels/possible.lua \
    lua/bitcorr/solve/levels/proofs.lua lua/bitcorr/solve/levels/verdict.lua \
    lua/bitcorr/solve/levels/wide_verdict.lua lua/bitcorr/solve/limits.lua \
    lua/bitcorr/solve/miss.lua lua/bitcorr/solve/nearest.lua lua/bitcorr/solve/nearness.lua \
    lua/bitcorr/solve/order.lua lua/bitcorr/solve/path.lua lua/bitcorr/solve/possible.lua \
    lua/bitcorr/solve/random.lua lua/bitcorr/solve/refute.lua lua/bitcorr/solve/remarks.lua \
    lua/bitcorr/solve/rounding.lua lua/bitcorr/solve/rules.lua lua/bitcorr/solve/series.lua \
    lua/bitcorr/solve/shared.lua lua/bitcorr/solve/split.lua lua/bitcorr/solve/tails.lua \
    lua/bitcorr/solve/totals.lua lua/bitcorr/solve/trouble/init.lua \
    lua/bitcorr/solve/trouble/remedies.lua lua/bitcorr/solve/trouble/strain.lua \
    lua/bitcorr/solve/trouble/suspects.lua lua/bitcorr/solve/trouble/trials.lua \
    lua/bitcorr/solve/trouble/words.lua lua/bitcorr/solve/unlisted.lua lua/bitcorr/solve/verdict.lua \
    lua/bitcorr/solve/verdict_words.lua lua/bitcorr/solve/wide_verdict.lua \
    lua/bitcorr/solve/witness.lua lua/bitcorr/study/arguments.lua lua/bitcorr/study/case.lua \
    lua/bitcorr/study/experiment.lua lua/bitcorr/study/fields.lua lua/bitcorr/study/file.lua \
    lua/bitcorr/study/init.lua lua/bitcorr/study/ledger.lua lua/bitcorr/study/merge.lua \
    lua/bitcorr/study/plan.lua lua/bitcorr/study/results.lua lua/bitcorr/study/summary.lua \
    lua/bitcorr/study/workers.lua lua/bitcorr/terminal/display.lua lua/bitcorr/terminal/editing.lua \
    lua/bitcorr/terminal/history.lua lua/bitcorr/terminal/input.lua lua/bitcorr/terminal/stdio.lua \
    lua/bitcorr/terminal/transcript.lua lua/bitcorr/theory/distances.lua \
    lua/bitcorr/theory/exact_step.lua lua/bitcorr/theory/holes.lua lua/bitcorr/theory/ising.lua \
    lua/bitcorr/theory/level_probability.lua lua/bitcorr/theory/log_mass.lua \
    lua/bitcorr/theory/maximum_entropy.lua lua/bitcorr/theory/metropolis.lua \
    lua/bitcorr/theory/mixing.lua lua/bitcorr/theory/posterior.lua \
    lua/bitcorr/theory/probability.lua lua/bitcorr/theory/properties.lua \
    lua/bitcorr/theory/select.lua lua/bitcorr/theory/smc.lua lua/bitcorr/theory/tempering.lua \
    lua/bitcorr/theory/total.lua lua/bitcorr/util/add_option.lua lua/bitcorr/util/checks.lua \
    lua/bitcorr/util/class.lua lua/bitcorr/util/delimited.lua lua/bitcorr/util/handle.lua \
    lua/bitcorr/util/json.lua lua/bitcorr/util/lists.lua lua/bitcorr/util/literal.lua \
    lua/bitcorr/util/locale.lua lua/bitcorr/util/na.lua lua/bitcorr/util/names.lua \
    lua/bitcorr/util/notes.lua lua/bitcorr/util/progress.lua lua/bitcorr/util/progress_bar.lua \
    lua/bitcorr/util/public.lua lua/bitcorr/util/read_only.lua lua/bitcorr/util/script.lua \
    lua/bitcorr/util/text.lua lua/bitcorr/util/work.lua lua/bitcorr/util/yes_no.lua \
    lua/bitcorr/workbench/arrange.lua lua/bitcorr/workbench/console.lua \
    lua/bitcorr/workbench/crosstabs.lua lua/bitcorr/workbench/edits.lua \
    lua/bitcorr/workbench/explorer/answers.lua lua/bitcorr/workbench/explorer/draft.lua \
    lua/bitcorr/workbench/explorer/init.lua lua/bitcorr/workbench/frame.lua \
    lua/bitcorr/workbench/init.lua lua/bitcorr/workbench/keys.lua \
    lua/bitcorr/workbench/next_step.lua lua/bitcorr/workbench/panels/families.lua \
    lua/bitcorr/workbench/panels/homotopy.lua lua/bitcorr/workbench/panels/init.lua \
    lua/bitcorr/workbench/panels/progress.lua lua/bitcorr/workbench/panels/residuals.lua \
    lua/bitcorr/workbench/panels/sampler.lua lua/bitcorr/workbench/question.lua \
    lua/bitcorr/workbench/record.lua lua/bitcorr/workbench/save_rows.lua \
    lua/bitcorr/workbench/screens.lua lua/bitcorr/workbench/search.lua \
    lua/bitcorr/workbench/session.lua lua/bitcorr/workbench/state.lua \
    lua/bitcorr/workbench/stepping.lua lua/bitcorr/workbench/trace.lua \
    lua/bitcorr/workbench/trouble.lua lua/bitcorr/workbench/view.lua \
    lua/bitcorr/workbench/viewer.lua lua/bitcorr/write/design.lua lua/bitcorr/write/frame.lua \
    lua/bitcorr/write/level_model.lua lua/bitcorr/write/matrix.lua lua/bitcorr/write/model.lua \
    lua/bitcorr/write/rows.lua lua/bitcorr/write/target.lua

# The version reaches the binding as a flag, whose change make would not notice.
$(libbind_la_OBJECTS): $(top_srcdir)/configure.ac

# `help` shows the manual's own pages.
manual_pages = \
    docs/amounts.md docs/architecture.md docs/bounds.md docs/clients.md docs/commands.md \
    docs/designs.md docs/experiment.md docs/extend.md docs/families.md docs/figures.md docs/files.md \
    docs/fitting.md docs/glossary.md docs/imitate.md docs/inputs.md docs/ising.md docs/lessons.md \
    docs/levels.md docs/limits.md docs/long.md docs/lua.md docs/mathematics.md docs/partial.md \
    docs/performance.md docs/possible.md docs/prompt.md docs/references.md docs/rules.md \
    docs/sampling.md docs/select.md docs/smc.md docs/studies.md docs/theory.md docs/tour.md \
    docs/trouble.md docs/workbench.md

if NATIVE
noinst_PROGRAMS = scripts/lib/compile
scripts_lib_compile_LDADD = $(LUA_LIBS)
lua_compiler = $(abs_builddir)/scripts/lib/compile$(EXEEXT)
else
lua_compiler = -
endif

embedded_lua.c: $(lua_sources) $(manual_pages) $(noinst_PROGRAMS) scripts/lib/embed Makefile
	$(AM_V_GEN)$(srcdir)/scripts/lib/embed "$(lua_compiler)" $(srcdir) $(lua_sources) \
	    $(manual_pages) >$@.new
	$(AM_V_at)mv $@.new $@

bin_PROGRAMS = bitcorr
bitcorr_SOURCES = \
    src/console/capture.c src/console/capture.h src/console/editor.c src/console/editor.h \
    src/console/history.c src/console/history.h src/console/interrupt.c src/console/interrupt.h \
    src/console/serving.c src/console/serving.h src/console/signals.c src/console/signals.h \
    src/console/terminal.c src/console/terminal.h src/main.c src/screen/screen.c src/screen/screen.h
bitcorr_LDADD = libbind.la $(LUA_LIBS) $(READLINE_LIBS) $(CURSES_LIBS)

# For a stock Lua, which supplies its own library. OpenMP's threads outlive the Lua state, so the
# module must never be unloaded.
luamoduledir = $(libdir)/lua/5.4
luamodule_LTLIBRARIES = bitcorr.la
bitcorr_la_SOURCES =
bitcorr_la_LIBADD = libbind.la
bitcorr_la_LDFLAGS = -module -avoid-version -export-symbols-regex '^luaopen_' $(NODELETE_LDFLAGS)

check_PROGRAMS = tests/unit/unit
tests_unit_unit_SOURCES = \
    tests/unit/base.c tests/unit/cloud.c tests/unit/correct.c tests/unit/crowd.c \
    tests/unit/decimal.c tests/unit/loadings.c tests/unit/main.c tests/unit/normal.c \
    tests/unit/observer.c tests/unit/reach.c tests/unit/replay.c tests/unit/sampler.c \
    tests/unit/unit.h tests/unit/wide.c
tests_unit_unit_CPPFLAGS = $(AM_CPPFLAGS) $(CMOCKA_CFLAGS)
tests_unit_unit_LDADD = libnumerics.la $(CMOCKA_LIBS) $(GLPK_LIBS)

check-local: $(check_PROGRAMS)
	$(srcdir)/tests/run $(abs_builddir)

# The man page comes from the program's own help, so a cross build has none.
if NATIVE
man_MANS = bitcorr.1
endif
bitcorr.1: bitcorr$(EXEEXT) scripts/lib/manpage.lua
	$(AM_V_GEN)./bitcorr$(EXEEXT) $(srcdir)/scripts/lib/manpage.lua >$@.new
	$(AM_V_at)mv $@.new $@

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = scripts/completion/bitcorr

# The pages keep their folder, so that the README's links hold.
manualdir = $(docdir)/docs
studiesdir = $(docdir)/scripts/studies
dist_doc_DATA = README.md COPYING
dist_manual_DATA = $(manual_pages) docs/experiment.png
dist_studies_DATA = scripts/studies/array.sbatch scripts/studies/cluster_trial.lua \
    scripts/studies/credit_tail.lua scripts/studies/cross_entropy.lua \
    scripts/studies/variable_selection.lua scripts/studies/wide_data.lua

uninstall-hook:
	-rmdir "$(DESTDIR)$(studiesdir)" "$(DESTDIR)$(docdir)/scripts" "$(DESTDIR)$(manualdir)" \
	    "$(DESTDIR)$(docdir)"

# For scripts/fuzz, in a build with clang's sanitizers.
EXTRA_PROGRAMS = tests/fuzz/fuzzer
tests_fuzz_fuzzer_SOURCES = tests/fuzz/fuzzer.c
tests_fuzz_fuzzer_LDFLAGS = -XCClinker -fsanitize=fuzzer
tests_fuzz_fuzzer_LDADD = libbind.la $(LUA_LIBS)

CLEANFILES = embedded_lua.c bitcorr.1 $(EXTRA_PROGRAMS)
# A folder goes in whole, so none may be named here that a build writes into.
EXTRA_DIST = autogen.sh $(lua_sources) scripts/bench scripts/checks scripts/clients scripts/fuzz \
    scripts/lint scripts/run scripts/sanitize scripts/test scripts/lib/embed scripts/lib/lua-order \
    scripts/lib/lua-types scripts/lib/lua-types.exempt scripts/lib/core-types.lua scripts/lib/unannotated.lua \
    scripts/lib/manpage.lua scripts/lib/setup.sh tests/run tests/data tests/fuzz/api.lua \
    tests/fuzz/readers.lua tests/fuzz/seeds tests/fuzz/words.dict tests/spec tests/support \
    tests/clients
