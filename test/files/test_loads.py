import pytest

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.loads import read_loads
from crane_trajectory_planner.model.options import Load, Options

DEFAULTS = Options(seed=7, load=Load(mass=100, hook_mass=250))


@pytest.mark.filterwarnings("ignore:.*passed over")
def test_a_row_overrides_only_what_it_states(saved):
    file = saved(
        "File;Load (t);Hook mass [lb];sling_length_m;Load area (m²);drag_coefficient;Crew\n"
        "a.csv;2,5;1000;6;4;1,4;early\nb.csv;;;2;;;late\nTotal;2,5;;;;;\n"
    )
    full = Load(mass=2500, hook_mass=453.59237, sling_length=6, area=4, drag_coefficient=1.4)
    assert read_loads(file, DEFAULTS) == {
        "a.csv": Options(seed=7, load=full),
        "b.csv": Options(seed=7, load=Load(mass=100, hook_mass=250, sling_length=2)),
    }


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b;heavy", "line 3.*'heavy'"),
        ("b;-5", "line 3: load_mass must be at least 0"),
        ("b;2.000", "line 3.*may mean 2 or 2000"),
        ("b;1\nb;2", "line 4: 'b' has a row already"),
    ],
)
def test_a_wrong_row_spoils_only_its_own_lift(saved, row, message):
    loads = read_loads(saved(f"file;load_mass_kg\na;800\n{row}"), DEFAULTS)
    assert loads["a"].load.mass == 800
    with pytest.raises(InputError, match=message):
        raise loads["b"]


def test_numbered_files_keep_their_loads(saved):
    with pytest.warns(UserWarning, match="lines passed over: 2"):
        loads = read_loads(saved("file,load_t\n# as of March 3, 2026\n#1,2\n#2,7.5"), DEFAULTS)
    assert {name: each.load.mass for name, each in loads.items()} == {"#1": 2000, "#2": 7500}


def test_a_mass_needs_its_unit(saved):
    assert "'load_mass_kg' or 'load_mass_t'" in str(read_loads(saved("file,mass\na,2"), DEFAULTS))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("load_mass_kg\n1", "no column for file"),
        ("file,crew\na,", "no column describes a load"),
        ("file,load_mass_tons\na,1", "'load_mass_tons' is not understood"),
        ("file,load_mass_kg,slings_lenght_m\na,1,2", "'slings_lenght_m' is not understood"),
        ("file,Gross weight (t),sling_length_m\na,7.5,4", "'Gross weight .t.' may describe the"),
        ("file,load_t,Spreader (kg)\na,7.5,400", "'Spreader .kg.' may describe the load"),
        ("file,Hubgut,sling_length_m\na,7500,4", "'Hubgut' may describe the load"),
        ("file,load_mass_t,weight\na,1,7.5", "'weight' may describe the load"),
        ("file,load_t,Wind (m/s)\na,1,12", "'Wind .m/s.' may describe the load"),
        ("file,load_t,Sail area (m²)\na,1,12", "'Sail area .m².' may describe the load"),
        ("file,load_t\na,1\n#2,7.5", "line 3: '#2' may be a label or the start of a comment"),
        ("file,load_t\na,1\nsum,7.5", "line 3: 'sum' is not the sum"),
        ("file,load_mass_kg\n,1", "line 2: this load names no file"),
    ],
)
def test_a_table_that_may_hide_a_load_is_refused_whole(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_loads(saved(content), DEFAULTS)


def test_a_size_has_all_three_lengths_or_none(saved):
    header = "file,Load weight (t),load_length_m,Load width (mm),load_height_m,sling_length_m"
    loads = read_loads(saved(f"{header}\na,2,4,1200,0.4,3\nb,2,,,,3\nc,2,4,,1,3"), Options())
    assert (loads["a"].load.size, loads["b"].load.size) == ((4, 1.2, 0.4), None)
    assert "line 4: a load's size needs all of" in str(loads["c"])
    with pytest.raises(InputError, match="no column for load_height"):
        read_loads(saved("file,load_length_m,load_width_m\na,4,1"), Options())
    with pytest.raises(InputError, match="'load_size' may describe the load"):
        read_loads(saved("file,load_mass_t,load_size\na,2,4x1x1"), Options())
