"""Whatever is done to a file, reading it gives sound poses or an `InputError`."""

import random
import re

import numpy as np
import pytest
from point_files import read
from test_apt_reader import QUARTER
from test_krl_reader import START, TAUGHT_DAT, TAUGHT_SRC
from test_point_tables import CLEAN, GERMAN
from test_pose_lists import HEADER, POSES, STAMPED, echo

from workpiece_placement import InputError

SAMPLES = {
    "commas.csv": "Units: mm\n" + CLEAN,
    "semicolons.csv": GERMAN,
    "bare.txt": "1 10 0 5 0 1 0\n2 50 0 5 0 0.6 0.8\n3 90 0 5 0.6 0 0.8\n",
    "spaces.txt": "# x [mm] y z i j k segment\nmm mm mm\n10 0 5 0 1 0 1\n50 0 5 0 0.6 0.8 1\n",
    "taught.dat": TAUGHT_DAT,
    "taught.src": TAUGHT_SRC,
    "written.src": f"DEF w()\n$TOOL={{Z 50}}\n{START}\np[1]=$POS_ACT\nFOR i=1 TO 2\nLIN p[1]:{{Z 5}}\nENDFOR\n{START}\n"
    "CIRC {X 0,Y 100},{X -100,Y 0},CA 90\n$BASE=p[1]\ns(p[1])\nEND\nDEF s(q:IN)\nLIN_REL {X 1} #TOOL\nEND",
    "cam.cls": f"UNITS/MM\nMSYS/0,0,0,1,0,0,0,1,0\nRAPID\n{QUARTER}\nINDIRV/-1,0,0\n"
    "TLON,GOFWD/(CIRCLE/0,0,0,$\n100),ON,(LINE/0,0,0,100,0,0)\nCYCLE/DRILL,FEDTO,5\nGOTO/1,2,3,0,0,1\nGODLTA/5",
    "echo.yaml": echo({"header": HEADER, "poses": POSES}),
    "stream.yaml": echo(*STAMPED),
    "lists.json": '{"unit": "mm", "a": [[1, 2, 3], [4, 5, 6]], "b": [{"xyz": [1, 2, 3], "name": "n"}]}',
}
JUNK = ["", "0", "-", "1e999", "1e-320", "9" * 400, "nan", "²", "٣", "\n", "\x0c", *'"{}[](),;:.=$# ']


def damaged(text, rng):
    parts = re.findall(r"[\w.]+|\W", text)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(parts))
        parts[at : at + rng.choice([0, 1, 1, 1, 6])] = [rng.choice(JUNK if rng.random() < 0.6 else parts)]
    return "".join(parts)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_soundly_or_refused(tmp_path, name):
    rng, outcomes = random.Random(0), set()
    (tmp_path / "taught.dat").write_text(TAUGHT_DAT)
    for _ in range(100):
        try:
            points = read(tmp_path, name, damaged(SAMPLES[name], rng))
        except InputError as error:
            assert name in str(error)
            outcomes.add("refused")
            continue
        R = points.poses[:, :3, :3]
        assert np.isfinite(points.poses).all() and np.allclose(R @ R.transpose(0, 2, 1), np.eye(3))
        assert len(points.segments) == len(R) > 0 and len(points.names) in (0, len(R))
        outcomes.add("read")
    assert outcomes == {"read", "refused"}
