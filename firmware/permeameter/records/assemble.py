"""A test's records to the test that `soil.result.evaluate` takes, on the board and on the host alike."""

from ..hints import Iterator, Json, Reading, Sequence, SoilTest, cast

TEST_KINDS = ("start", "progress", "reading", "end")


def assemble(records: "Iterator[tuple[str, Json]] | Sequence[tuple[str, Json]]") -> SoilTest:
    test: SoilTest = {"specimen": {}, "apparatus": {}, "readings": [], "checks": {}, "finished": False}
    test.update({"faults": ["interrupted"], "notes": [], "measuring_s": None, "total_s": None})
    for kind, body in records:
        if kind == "reading":
            test["readings"].append(cast(Reading, body))
            test.pop("partial", None)
        elif kind in TEST_KINDS:
            test.update(cast(SoilTest, body))
            test["finished"] = kind == "end"
    test["board_result"] = test.pop("result", None)
    if "intervals" in test:  # under a name of their own, since older hosts would take them for falls
        test["readings"] = test.pop("intervals")
        test["reading_count"] = len(test["readings"])
    if test["readings"]:
        test["method"] = "falling_head" if "h0_cm" in test["readings"][0] else "constant_head"
    elif not test.get("method"):
        test["method"] = {"constant": "constant_head", "falling": "falling_head"}.get(test.get("asked", ""))
    return test
