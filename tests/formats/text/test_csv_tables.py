import pytest

import mmodlab as mm

HEADER = "azimuth_deg,elevation_deg,speed_km_s,flux_m2_yr\n"
CLEAN = HEADER + "10,-5.5,20,1.5e-3\n200,0,7.25,2\n"
EXPECTED = mm.environment.Streams(
    azimuth_deg=[10, 200], elevation_deg=[-5.5, 0], speed_km_s=[20, 7.25], flux_m2_yr=[1.5e-3, 2]
)


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "rows.csv").write_bytes(text.encode(encoding))
    return mm.read_streams(tmp_path / "rows.csv")


@pytest.mark.filterwarnings("ignore:.*line 2 is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        CLEAN.replace(",", "\t").upper().replace("\n", "\r"),
        CLEAN.replace(",", "   "),
        "# " + CLEAN.replace(",", " , "),
        'sep=,\n"Flux at 20°, by hand",,,\n,,,\n' + CLEAN.replace("\n", ",\n\n") + "# the end",
        'Flux (m2 yr),Speed (km/s),"Azimuth [deg]",Elevation deg\n'
        '"0,0015",20,10,"-5,5"\n2,"7,25",200,0',
    ],
    ids=["clean", "semicolons", "tabs", "spaces", "commented header", "title", "spreadsheet"],
)
def test_table_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == EXPECTED


def test_speed_shares_that_do_not_add_up_are_pointed_out(tmp_path):
    (tmp_path / "speeds.csv").write_text("low_km_s,high_km_s,share\n0,10,0.5\n10,20,0.4\n")
    with pytest.warns(UserWarning, match="speeds.csv: the shares add up to 0.9"):
        assert mm.read_speed_table(tmp_path / "speeds.csv").mean_km_s == pytest.approx(8.5 / 0.9)


def test_unused_column_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="rows.csv.*not used: 'density'"):
        read(tmp_path, HEADER.replace("\n", ",density\n") + "0,0,20,1,7.9\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("0,0,20,1\n", "no row of column names"),
        (
            CLEAN.replace("speed_km_s", "speed_m_s"),
            "line 1: .*no column 'speed_km_s'. Is it 'speed_m_s'",
        ),
        (CLEAN + "0,0,20\n", "line 4, column flux_m2_yr: an empty cell"),
        (CLEAN + "0,0,20,NaN\n", "line 4, column flux_m2_yr: 'NaN' is not a number"),
        (CLEAN + "#N/A,0,20,1\n", "line 4, column azimuth_deg: '#N/A' is not a number"),
        (CLEAN + "0,0,20,-1\n", "line 4, column flux_m2_yr: -1 is out of range"),
        (CLEAN + "0,0,20,1,5\n", "line 4: .*more values than column names"),
        (CLEAN + "Total,,,2.0015\n", "line 4, column azimuth_deg: 'Total'"),
        (HEADER + '0,0,20,"1,234"\n', "line 2.*a thousand times that"),
        (HEADER.replace(",", ";") + "0;0;7,5;1.234\n0;0;7,5;1\n", "line 2.*another decimal mark"),
        ("PK\3\4 a spreadsheet", "not a text file"),
    ],
)
def test_bad_table_names_the_line(tmp_path, text, message):
    with pytest.raises(mm.InputError, match=f"rows.csv: .*{message}"):
        read(tmp_path, text)
