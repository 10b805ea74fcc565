from types import SimpleNamespace

MIXED = """
studies:
  slow: {schemes: psca, sweep: {epsilon: {start: 0.01, stop: 0.08, count: 8}}}
  quick: {schemes: bm, sweep: {epsilon: {start: 0.01, stop: 0.08, count: 500}}}
"""


def test_slow_points_spread_over_the_cores_and_quick_ones_share_a_job(folder):
    _, batches = folder.start(MIXED, cores=8)
    assert [len(batch.keys) for batch in batches] == [1] * 8 + [500]


def test_a_large_study_takes_few_jobs_of_like_cost_and_each_point_once(folder):
    axes = (
        "epsilon: {start: 0.01, stop: 0.2, count: 2000}, period_s: {start: 60, stop: 600, step: 60}"
    )
    _, batches = folder.start(f"studies: {{a: {{sweep: {{{axes}}}}}}}", cores=8)
    keys = [key for batch in batches for key in batch.keys]
    assert len(keys) == len(set(keys)) == 20_000
    assert 8 <= len(batches) <= 40
    assert max(each.seconds for each in batches) < 1.05 * min(each.seconds for each in batches)


def test_requests_follow_the_batch_and_double_on_a_retry(folder):
    large = "  large: {schemes: psca, scenario: {period_s: 9000}}"
    pipeline, batches = folder.start(MIXED + large, cores=8)
    small, large = (SimpleNamespace(batch=batches[at].name) for at in (0, -1))
    for request in (pipeline.mem_mb, pipeline.runtime):
        assert request(large, attempt=1) > request(small, attempt=1)
        assert request(large, attempt=2) == 2 * request(large, attempt=1)


def test_built_in_schemes_with_little_to_do_share_a_job_and_an_own_one_never_does(folder):
    own = 'schemes: {mine: {function: "parked.py:parked"}}\n'
    pipeline, batches = folder.start(own + "studies: {a: {schemes: [bm, mine, fast]}}", cores=8)
    described = [pipeline.describe(batch.name) for batch in batches]
    assert described == ["2 bm and fast point(s) of a", "1 mine point(s) of a"]


def test_outside_wardens_raise_the_requests(folder):
    def batches(wardens):
        layout = f"layouts: {{x: {{random: {{users: 4, wardens: {wardens}, side_m: 900}}}}}}\n"
        study = "studies: {a: {schemes: psca, simulate: true, scenario: {layout: x}}}"
        return folder.start(layout + study)[1]

    for without, among in zip(batches(0), batches(12), strict=True):
        assert among.seconds > 3 * without.seconds
        assert among.memory_mb >= without.memory_mb + 50 * (among.kind == "points")


def test_a_short_study_makes_one_batch_for_each_core(folder):
    study = "studies: {a: {sweep: {epsilon: {start: 0.01, stop: 0.2, count: 4000}}}}"
    assert [len(folder.start(study, cores=cores)[1]) for cores in (1, 2)] == [1, 2]


def test_the_search_of_the_wardens_discs_counts_towards_a_batchs_time(folder):
    layout = "layouts: {x: {random: {users: 4, wardens: 12, side_m: 900}}}\n"
    study = "studies: {a: {schemes: bm, scenario: {layout: x, warden_uncertainty_m: %d}}}"
    exact, uncertain = (folder.start(layout + study % radius)[1][0] for radius in (0, 10))
    assert uncertain.seconds > 3 * exact.seconds


def test_what_jobs_read_grows_in_proportion_to_the_cases(folder):
    def written(cases):
        folder.write("cases.csv", "altitude_m\n" + "\n".join(map(str, range(50, 50 + cases))))
        _, batches = folder.start("studies: {a: {schemes: psca, cases: {file: cases.csv}}}", 1000)
        assert len(batches) == cases
        return sum(file.stat().st_size for file in folder.path.glob(".snakemake/**/*.json"))

    assert written(40) > written(400) / 11


def test_a_summarys_request_grows_with_its_study(folder):
    study = "studies: {a: {schemes: bm, sweep: {epsilon: {start: 0.01, stop: 0.2, count: %d}}}}"
    small, large = (folder.plan(study % count)[0].outline.summary_mb for count in (2, 10_000))
    assert large - small >= 12, "a million points have been seen to take 1.2 GB"
