"""Shares, verdicts and witnesses, against a twin that runs every timing from every start."""

import random

import naive
import naive_fates as twin
import pytest
from naive_fates import Truth, column, fate_under
from published_models import expected, needs_models, published

import bpan_colomoto as bpan
from bpan_colomoto._support._switches import SWITCHES
from bpan_colomoto.analysis.runs import _proofs

CALZONE = (
    "pyboolnet:calzone_cellfate",
    {"TNF": 1, "FADD": 1, "ATP": 1, "cIAP": 1, ...: 0},
    ["Apoptosis", "NonACD", "Survival"],
)
#: Read-outs of published models that wider speeds break; and how many of each part none does.
BEYOND = {
    "044": ["v_IFNgI"],
    "046": ["v_IFNgII", "v_TNE"],
    "074": ["v_CREB"],
    "268": ["v_Apoptosis_b3"],
}
FOR_ANY_TIMING = 146, 145, 134, 133


@pytest.fixture
def prover_alone(monkeypatch):
    """No run is followed for a proof, and nothing is taken from what the starts force."""
    monkeypatch.setattr(SWITCHES, "max_runs_without_prover", 0)
    monkeypatch.setattr(_proofs._PropertyGroup, "simulating", lambda self: iter(()))
    monkeypatch.setattr(_proofs, "for_any_timing", lambda *arguments: False)


def check_shares(f, truth):
    frame = f.to_frame()
    assert f.exact
    assert frame["low"].equals(frame["share"])
    assert frame["high"].equals(frame["share"])
    assert column(frame, truth.readouts, "share") == pytest.approx(truth.shares)
    assert column(frame, truth.readouts, "synchronous") == pytest.approx(truth.synchronous)
    assert frame["share"].is_monotonic_decreasing
    changed = [truth.changed[node] for node in truth.readouts]
    assert list(f.verdicts()["changed"]) == pytest.approx(changed)


def check_verdicts(f, truth, holds, choices=None):
    model = truth.model
    for node, row in f.verdicts().iterrows():
        assert (row["verdict"], row["value"]) == truth.verdict(node)
        assert (row["witness"] is not None) == (row["verdict"] == "timing")
        if witness := row["witness"]:
            assert list(witness.start) == model.nodes
            assert tuple(witness.start.values()) in truth.starts
            assert len(set(witness.values)) == 2
            for mu, value in zip(witness.schedules, witness.values):
                assert holds(mu)
                assert fate_under(model, witness.start, mu, [node]) == (value,)
                for other in twin.faster(mu, choices) if choices else ():
                    assert fate_under(model, witness.start, other, [node]) != (value,)
    for key, mu in column(f.to_frame(), truth.readouts, "example").items():
        givers = [x for x in truth.starts if fate_under(model, x, mu, truth.readouts) == key]
        assert holds(mu)
        assert givers
        others = list(twin.faster(mu, choices)) if choices else []
        assert any(
            all(fate_under(model, x, nu, truth.readouts) != key for nu in others) for x in givers
        )


@pytest.mark.parametrize("seed", range(60))
def test_speeds_exactly_and_by_the_prover(seed, prover_alone):
    model, initial, readouts, choices = twin.random_question(seed)
    net = model.network()
    truth = Truth(model, initial, readouts, twin.speed_timings(choices))
    space = bpan.Speeds(net, choices)
    exact = bpan.fates(net, initial, readouts, space)
    check_shares(exact, truth)
    check_verdicts(exact, truth, space.__contains__, choices)
    proved = bpan.fates(net, initial, readouts, space, sample=1, seed=seed, timeout=60)
    assert not proved.exact
    check_verdicts(proved, truth, space.__contains__, choices)


@pytest.mark.parametrize("seed", range(60, 80))
def test_sampled_shares_with_every_kind_of_proof(seed):
    model, initial, readouts, choices = twin.random_question(seed)
    net = model.network()
    truth = Truth(model, initial, readouts, twin.speed_timings(choices))
    space = bpan.Speeds(net, choices)
    f = bpan.fates(net, initial, readouts, space, sample=40_000)
    for name, shares in ("share", truth.shares), ("synchronous", truth.synchronous):
        ours = column(f.to_frame(), readouts, name)
        assert ours.keys() <= shares.keys()
        assert all(abs(ours.get(key, 0) - share) < 0.012 for key, share in shares.items())
    check_verdicts(
        bpan.fates(net, initial, readouts, space, sample=2), truth, space.__contains__, choices
    )


@pytest.mark.parametrize("seed", range(36))
def test_other_spaces(seed, prover_alone):
    model, initial, readouts, _ = twin.random_question(seed)
    net = model.network()
    nodes = model.nodes
    rng = random.Random(seed)
    orders = list(naive.partitioned_orders(nodes))
    listed = [bpan.BlockParallel(o) for o in rng.sample(orders, 4)]
    listed.append(bpan.Periodic([{nodes[0]}, {nodes[0], nodes[1]}, {...}]))
    space, blocks = [
        (bpan.ScheduleSpace(net, up_to="limit"), map(naive.blocks_of, orders)),
        (
            bpan.ScheduleSpace(net, shapes=[(3,)]),
            (naive.blocks_of(o) for o in orders if sorted(map(len, o)) == [1, 3]),
        ),
        (bpan.ScheduleSpace(net, "block-sequential"), naive.ordered_partitions(nodes)),
        (listed, (list(mu.over(nodes).blocks()) for mu in listed)),
    ][seed % 4]
    timings = twin.even_timings(map(tuple, blocks))
    truth = Truth(model, initial, readouts, timings)

    def holds(mu):
        return tuple(mu.over(nodes).blocks()) in dict(timings)

    exact = bpan.fates(net, initial, readouts, space)
    check_shares(exact, truth)
    check_verdicts(exact, truth, holds)
    check_verdicts(bpan.fates(net, initial, readouts, space, sample=1, timeout=60), truth, holds)
    ours = column(
        bpan.fates(net, initial, readouts, space, 20_000, timeout=0).to_frame(), readouts, "share"
    )
    assert all(abs(ours.get(key, 0) - share) < 0.02 for key, share in truth.shares.items())


def test_a_readout_that_always_moves_is_proved_to(prover_alone):
    ring = {f"r{i}": f"r{i - 1}" for i in range(1, 5)} | {"r0": "!r4"}
    f = bpan.fates(ring, {...: 0}, ["r2"], sample=10)
    assert f.verdicts().loc["r2", ["verdict", "value"]].tolist() == ["always", "*"]


@pytest.mark.parametrize("seed", range(8))
def test_the_time_course(seed):
    model, initial, readouts, choices = twin.random_question(seed)
    net = model.network()
    starts = twin.starts(model, initial)
    means = [[0] * len(readouts) for _ in range(8)]
    for blocks, chance in twin.speed_timings(choices):
        for start in starts:
            for row, state in zip(means, [start, *model.substeps(start, blocks * 7)]):
                for i, node in enumerate(readouts):
                    row[i] += float(chance) * model.named(state)[node] / len(starts)
    course = bpan.fates(net, initial, readouts, bpan.Speeds(net, choices)).timecourse(7)
    assert list(course.columns) == readouts
    assert course.to_numpy().ravel().tolist() == pytest.approx([x for row in means for x in row])


def test_intervals_cover_the_exact_share_95_times_in_100():
    net = bpan.load({"on": "1", "a": "on & !b", "b": "on & !a & u", "out": "a & !b"})
    question = net, {"u": (0, 1), ...: 0}, ["out"], bpan.Speeds(net, default=(1, 3, 5))
    exact = column(bpan.fates(*question).to_frame(), ["out"], "share")
    covered = []
    for seed in range(500):
        rows = bpan.fates(*question, 1500, seed, timeout=0)._data.shares
        covered += [row.low <= exact[row.fate] <= row.high for row in rows]
    assert len(exact) == 2
    assert 0.925 < sum(covered) / len(covered) < 0.975


def test_draws_alone_prove_nothing():
    f = bpan.fates({"a": "1", "b": "a"}, sample=1000, timeout=0)
    assert list(f.verdicts()["verdict"]) == ["open"]
    assert "open" in str(f).partition("\n")[0]
    assert "always" not in str(f).lower()


def test_a_race_that_turns_only_at_a_slowness_of_7():
    chain = {"c0": "1"} | {f"c{i}": f"c{i - 1}" for i in range(1, 6)}
    net = bpan.load(chain | {"guard": "1", "out": "out | c5 & !guard"})
    safe = bpan.fates(net, {...: 0}, ["out"], bpan.Speeds(net, default=range(1, 7)))
    assert list(safe.verdicts()["verdict"]) == ["always"]
    assert "slowness 1 to 6" in str(safe).partition("\n")[0]
    f = bpan.fates(net, {...: 0}, ["out"], bpan.Speeds(net, default=range(1, 8)))
    (witness,) = f.verdicts()["witness"]
    assert witness.schedule == bpan.parse_schedule("{(_,_,_,_,_,_,guard)}")
    assert "guard 7 times slower" in str(f)


def test_the_prover_finds_what_is_too_rare_to_draw():
    many = {f"g{i}": "1" for i in range(40)}
    rules = many | {"all": " & ".join(many), "guard": "1", "out": "out | all & !guard"}
    f = bpan.fates(rules, {...: 0}, ["out"])
    frame = f.to_frame()
    assert frame[["out", "share"]].to_numpy().tolist() == [[0, 1], [1, 0]]
    assert frame["example"][1] == bpan.parse_schedule("{(_,_,guard)}")
    assert "a rare schedule gives another fate" in str(f).partition("\n")[0]


def counter(bits, name="c"):
    carries = (" & ".join(f"{name}{j}" for j in range(i)) or "1" for i in range(bits))
    return {f"{name}{i}": f"{name}{i} & !({c}) | !{name}{i} & ({c})" for i, c in enumerate(carries)}


def test_runs_that_close_no_cycle_say_so():
    f = bpan.fates(counter(30) | {"on": "1"}, {...: 0}, ["c29", "on"], "synchronous", timeout=2)
    assert f.to_frame()[["c29", "on", "share"]].to_numpy().tolist() == [["?", "?", 1]]
    assert list(f.verdicts()["verdict"]) == ["open", "always"]
    assert "within 100,000 substeps" in " ".join(str(f).split())


def test_readouts_end_one_by_one_when_their_cycles_would_take_too_long_together():
    rules = {}
    for size in 7, 11, 13, 17, 19, 23:
        rules |= {f"r{size}_{i}": f"r{size}_{i - 1}" for i in range(1, size)}
        rules[f"r{size}_0"] = f"!r{size}_{size - 1}"
    readouts = [node for node in rules if node.endswith("_0")]
    frame = bpan.fates(rules, {...: 0}, readouts, "synchronous").to_frame()
    assert column(frame, readouts, "share") == {("*",) * 6: 1}


def test_nodes_that_cannot_matter_are_dropped_and_still_timed():
    net = bpan.load({"a": "!b", "b": "!a"} | {f"x{i}": f"a & !x{i}" for i in range(60)})
    space = bpan.Speeds(net, {"x3": (4, 5)})
    f = bpan.fates(net, {"a": 0, "b": 0}, ["a"], space)
    assert f.exact
    assert all(
        mu in space for mu in [*f.to_frame()["example"], *f.verdicts()["witness"]["a"].schedules]
    )


def test_default_readouts_and_a_fixed_node_that_overrides_the_start():
    net = bpan.load({"a": "u", "b": "a", "c": "a", "idle": "idle"}).fix({"c": 0, "u": 1})
    f = bpan.fates(net, {"u": 0})
    assert f.readouts == ("b",)
    assert f.verdicts()["value"].tolist() == [1]
    assert bpan.fates({"a": "b", "b": "a"}).readouts == ("a", "b")
    assert bpan.fates(net, readouts=["u", "c"]).verdicts()["value"].tolist() == [1, 0]


def test_calzone():
    f = bpan.fates(*CALZONE)
    shares = column(f.to_frame(), CALZONE[2], "share")
    assert [shares[0, 1, 0], shares[1, 0, 0], shares[0, 0, 1]] == pytest.approx(
        [0.72, 0.18, 0.014], abs=0.005
    )
    assert str(f).partition("\n")[0] == (
        "The fate depends on timing. Possible fates: NonACD; Apoptosis; Survival. "
        "Under assumed speeds that differ up to 3-fold, their shares are 72%, 18% and 1.4%."
    )
    assert all(bpan.fates(*CALZONE, jobs=jobs).to_frame().equals(f.to_frame()) for jobs in (1, 3))
    assert not bpan.fates(*CALZONE, seed=1).to_frame().equals(f.to_frame())


@needs_models
@pytest.mark.parametrize("part", range(4))
def test_the_published_models(part):
    inputs = expected("attractors")
    proved = 0
    for key, case in list(expected("fates").items())[part::4]:
        net = published(key).fix(inputs[key]["fix"])
        readouts = case["readouts"]
        f = bpan.fates(net, {...: 0}, readouts, timeout=2 if "open" in case["verdicts"] else 60)
        ours = {"".join(map(str, k)): v for k, v in column(f.across_speeds(3), readouts, 3).items()}
        for name in {*ours, *case["shares"]}:
            assert abs(ours.get(name, 0) - case["shares"].get(name, 0)) < 0.02, key
        for verdict, wanted in zip(f.verdicts()["verdict"], case["verdicts"]):
            assert wanted == "open" or verdict == wanted.replace("rare", "timing"), key
        verdicts = f.verdicts()
        proved += verdicts["any_timing"].sum()
        assert set(BEYOND.get(key[:3], ())) <= set(verdicts["beyond"].dropna().index), key
    assert proved >= FOR_ANY_TIMING[part]
