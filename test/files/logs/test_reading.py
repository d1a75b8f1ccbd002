import warnings
from datetime import datetime, timedelta

import numpy as np
import pytest
from rosbags.typesys import get_types_from_msg

from benchmarks.log_files import (
    JOINTS,
    STORE,
    SWING_ANGLES,
    messages_of,
    plotjuggler_export,
    stamped,
    write_bag,
)
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.logs import bags, tables
from crane_trajectory_planner.files.logs.channels import Joints
from crane_trajectory_planner.files.logs.reading import read_log, read_motion
from crane_trajectory_planner.model.log import COMMANDS, SWING, Log
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES

TIME = np.arange(100) * 0.02
ROWS = np.column_stack([TIME, *(np.sin(TIME + n) / 4 + n * (n < 6) for n in range(8))]).round(6)
ROWS[1::2, 7:] = np.nan
HEADER = ",".join(["time", *AXES, *COMMANDS, *SWING])


def text(rows=ROWS, header=HEADER, separator=","):
    lines = [",".join(f"{each:.6f}" for each in row).replace("nan", "") for row in rows]
    return "\n".join([header, *lines, ""]).replace(",", separator)


def read(file, **parameters):
    return read_log(file, Joints.of(parameters))


def assert_holds_the_rows(log, names=(*AXES, *SWING)):
    for name in names:
        values = ROWS[:, HEADER.split(",").index(name)]
        has = ~np.isnan(values)
        assert np.array(log.signals[name]) == pytest.approx(
            np.array([TIME[has], values[has]]), abs=2e-6
        )


@pytest.mark.parametrize(
    "content",
    [
        text(),
        text().rstrip(),
        text(separator=";").replace(".", ","),
        text(ROWS + np.eye(9)[0] * 1_790_000_000.25),
        text(ROWS * np.append(1000, np.ones(8)), HEADER.replace("time", "Time [ms]")),
        text(
            header="t,Slew actual,radius,rope,slew cmd,trolley_setpoint,hoist_cmd,radial,tangential"
        ),
    ],
    ids=["plain", "no last line end", "decimal commas", "epoch", "unit", "aliases"],
)
def test_a_recorder_s_table_is_read(saved, content):
    assert_holds_the_rows(read(saved(content)), HEADER.split(",")[1:])


def test_dates_and_nanoseconds_since_1970_are_times(saved):
    header, *rows = (line.partition(",")[2] for line in text().splitlines())

    def with_times(times):
        return saved("\n".join(map("{},{}".format, ["time", *times], [header, *rows])))

    start = datetime.fromisoformat("2026-05-04 23:59:59")
    assert_holds_the_rows(read(with_times(start + timedelta(seconds=each) for each in TIME)))
    with pytest.warns(UserWarning, match="read as ns since 1970"):
        assert_holds_the_rows(
            read(with_times(1_790_000_000 * 10**9 + n * 20_000_000 for n in range(100)))
        )


def test_a_long_table_is_read_in_blocks(saved, monkeypatch):
    monkeypatch.setattr(tables, "_BLOCK", 7)
    assert_holds_the_rows(read(saved(text())))


def test_plotjuggler_s_export_is_read_by_its_stamps_without_a_warning(tmp_path):
    with warnings.catch_warnings(action="error"):
        assert_holds_the_rows(read(plotjuggler_export(tmp_path / "export.csv", ROWS)))


def test_rows_of_other_topics_and_velocities_of_nan_are_no_obstacle(saved):
    series = [
        f"/joint_states/{joint}/{field}" for joint in JOINTS for field in ("position", "velocity")
    ]
    lines = [",".join(["__time", *series, "/swing/planned/radial"])]
    for time, *joints in ROWS[:, :4]:
        lines += [f"{time}," + ",nan,".join(map(str, joints)) + ",nan,", f"{time + 0.01},,,,,,,1"]
    with pytest.warns(UserWarning, match="columns passed over: '/swing/planned/radial'$"):
        log = read_motion(saved("\n".join(lines)), Joints(), unwrap=False)
    assert_holds_the_rows(log, AXES)


def test_other_names_signs_and_zeros_are_converted_commands_too(saved):
    rows = ROWS.copy()
    rows[:, [3, 6]] = 1.91 - rows[:, [3, 6]]
    file = saved(text(rows, HEADER.replace("hoist", "q3")))
    with pytest.raises(InputError, match=r"no column for hoist.*set hoist_joint"):
        read(file)
    log = read(file, hoist_joint="q3", hoist_scale=-1, hoist_offset=1.91)
    assert_holds_the_rows(log, HEADER.split(",")[1:])


def test_repeated_times_are_counted_and_a_wrapping_slew_is_unwrapped(saved):
    rows = ROWS[np.sort([*range(100), 5, 9])]
    rows[50:, 1] -= 2 * np.pi
    with pytest.warns(UserWarning, match="repeat a time are passed over: 2 of slew"):
        assert_holds_the_rows(read(saved(text(rows))))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER, "the log is empty"),
        (text(np.vstack([ROWS, ROWS])), r"reading 101 of slew it goes back by 1\.98 s"),
        (text(header=HEADER.replace("slew,", "slew_deg,")), "'slew_command' has no unit"),
        (text(header=HEADER.replace("swing_radial", "swing_radiall")), "is not understood"),
        (text().replace("1.000000,", ",", 1), "line 52: this row has no time"),
        (text().replace(f"{ROWS[3, 2]:.6f}", "inf"), "line 5: 'trolley' needs a finite number"),
        (text(ROWS * np.append(1e4, np.ones(8))), "the limit is 14400 s"),
        (text()[:-20], "line 101: the log is cut off"),
        (text(ROWS[:, :4], "time,slew,trolley,hoist")[:-4], "line 101: the log is cut off"),
    ],
    ids=lambda each: each[-30:] if len(each) < 60 else "",
)
def test_a_wrong_table_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(content))


def test_an_oversized_table_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(tables.MAX_LOG_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 192 MB"):
        read(tmp_path / "huge.csv")


def test_verify_takes_a_planner_s_file_as_it_is_and_a_recorder_s_as_a_log(saved):
    def motion(content):
        return read_motion(saved(content), Joints(), unwrap=False)

    speeds = "time,slew,trolley,hoist,slew_vel,trolley_vel,hoist_vel"
    assert isinstance(motion(text(ROWS[:, :7], speeds)), Trajectory)
    with pytest.warns(UserWarning, match="passed over|has a measured swing.*compare") as warned:
        assert isinstance(motion(text()), Log)
    assert "crane-plan compare" in str(warned[0].message)
    plain = text(ROWS[:, :4], "time,slew,trolley,hoist")
    with pytest.raises(InputError, match="line 5: 'trolley' needs a finite number, not 'nan'"):
        motion(plain.replace(f"{ROWS[3, 2]:.6f}", "nan"))
    with pytest.raises(InputError, match="time must increase"):
        motion(plain.replace("0.060000,", "0.010000,"))


@pytest.mark.parametrize(("storage", "ending"), [("MCAP", "mcap"), ("SQLITE3", "db3")])
def test_a_bag_and_its_file_are_read_and_refused_once_cut_off(tmp_path, storage, ending):
    bag = write_bag(tmp_path / "bag", messages_of(ROWS), storage)
    [file] = bag.glob(f"*.{ending}")
    for each in (bag, file):
        assert_holds_the_rows(read(each))
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match="cut off"):
        read(bag)
    (bag / "metadata.yaml").unlink()
    with pytest.raises(InputError, match=r"with no metadata\.yaml"):
        read(bag)


def test_a_bag_with_too_many_messages_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(bags, "MAX_MESSAGES", 149)
    with pytest.raises(InputError, match=r"has 150 messages.*limit is 149"):
        read(write_bag(tmp_path / "bag", messages_of(ROWS)))


def test_joints_are_known_by_their_names_or_else_listed(tmp_path):
    assert_holds_the_rows(
        read(write_bag(tmp_path / "a", messages_of(ROWS, ("slewing", "Trolley1", "winch"))))
    )
    bag = write_bag(tmp_path / "b", messages_of(ROWS, ("j1", "j2", "j3")))
    with pytest.raises(InputError, match=r"among '/joint_states/j1', .*set slew_joint"):
        read(bag)
    assert_holds_the_rows(read(bag, slew_joint="j1", trolley_joint="j2", hoist_joint="j3"))


def test_of_two_cranes_one_must_be_named_and_brings_its_own_swing(tmp_path):
    planned = stamped("/b/swing/planned", SWING_ANGLES, 0, 1.0, 1.0, 0.0, 0.0)
    both = [*messages_of(ROWS * 2, namespace="/a"), *messages_of(ROWS, namespace="/b"), planned]
    bag = write_bag(tmp_path / "bag", sorted(both, key=lambda message: message[2]))
    with pytest.raises(InputError, match="could each be the slew"):
        read(bag)
    assert_holds_the_rows(read(bag, **{joint: f"/b/joint_states/{joint}" for joint in JOINTS}))


def test_a_sensor_on_another_clock_is_refused(tmp_path):
    joints = (each for each in messages_of(ROWS) if each[1] != SWING_ANGLES)
    swing = (stamped("/swing", SWING_ANGLES, 500 + time, 0.0, 0.0, 0.0, 0.0) for time in TIME)
    with pytest.raises(InputError, match="different clocks"):
        read(write_bag(tmp_path / "bag", [*joints, *swing]))


def test_a_controller_s_state_gives_the_commands(tmp_path):
    kind, point = (
        "control_msgs/msg/JointTrajectoryControllerState",
        "trajectory_msgs/msg/JointTrajectoryPoint",
    )
    fields = f"std_msgs/Header header\nstring[] joint_names\n{point.replace('/msg', '')} reference"
    STORE.register(get_types_from_msg(fields, kind))
    rest = *[np.zeros(0)] * 3, STORE.types["builtin_interfaces/msg/Duration"](0, 0)
    states = [
        stamped(
            "/crane/controller_state",
            kind,
            row[0],
            list(JOINTS),
            STORE.types[point](row[4:7].copy(), *rest),
        )
        for row in ROWS
    ]
    bag = write_bag(tmp_path / "bag", sorted([*messages_of(ROWS), *states], key=lambda m: m[2]))
    assert_holds_the_rows(read(bag), COMMANDS)
