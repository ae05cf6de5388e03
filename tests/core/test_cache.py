from mortality_xl.core.cache import cached_by_content


def test_keeps_only_the_most_recently_used_and_tells_true_from_one():
    computed = []
    remember = cached_by_content(size=2)(computed.append)
    for value in (1, True, 1, "a", 1, True):
        remember(value)
    assert list(map(repr, computed)) == ["1", "True", "'a'", "True"]
