"""``Network.rules`` is worked out once, and is a new copy at each read."""

import pickle
from unittest import mock

import bpan_colomoto as bpan
from bpan_colomoto.adapters import _export

RULES = {"M": {1: "a", 2: "M & a"}, "a": "!M:2"}


def test_the_rules_are_written_once():
    net = bpan.load(RULES)
    with mock.patch.object(_export, "rules", wraps=_export.rules) as rules:
        assert [net.rules[node] for node in net.nodes] == [*bpan.load(RULES).rules.values()]
    assert rules.call_count == 2


def test_an_edit_changes_only_the_copy():
    net = bpan.load(RULES)
    before = bpan.load(RULES).rules
    rules = net.rules
    rules["a"] = "1"
    rules["M"][2] = "0"
    assert net.rules == before != bpan.load(rules).rules


def test_a_network_that_was_read_pickles_hashes_and_compares_as_before():
    net = bpan.load(RULES)
    unread = bpan.load(RULES)
    assert net.rules == pickle.loads(pickle.dumps(net)).rules
    assert b"!M:2" not in pickle.dumps(net)
    assert {net: 1}[unread] == 1
