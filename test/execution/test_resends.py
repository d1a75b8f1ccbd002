"""Which copies of a path are ignored."""

from crane_trajectory_planner.execution.resends import ResendFilter


def test_only_the_same_stamp_and_content_make_a_resend_while_nothing_runs():
    copies = ResendFilter()
    messages = [(1, "a"), (1, "a"), (2, "a"), (2, "b"), (2, "b")]
    ignored = [copies.is_resend(*each, steady=0.0, under_way=False) for each in messages]
    assert ignored == [False, True, False, False, True]


def test_a_stream_with_new_stamps_is_ignored_until_it_pauses():
    copies = ResendFilter()
    assert not copies.is_resend(0, "a", 0.0, under_way=False)
    assert all(copies.is_resend(n, "a", n / 10, under_way=n < 50) for n in range(1, 100))
    assert not copies.is_resend(100, "a", 13.0, under_way=False)
