import io
import os
import select
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from vintagefit import simplex
from vintagefit.cli import main
from vintagefit.jobs.simplex_mussels import DATA_FILE

VONB = """\
from math import exp

def pred(xo, nvar, pars, n, aux, naux, icase, ndat):
    return pars[0] * (1 - exp(-pars[1] * (xo[0] - pars[2])))
"""
# Call 25 waits for a line from the test, so that Ctrl-C falls inside a known iteration.
PAUSING = """\
def ufun(f, pars, n, nf):
    if nf == 0:
        global a
        a = float(input("A: "))
        return 2
    if nf == 25:
        input("BUSY")
    return 1 + (pars[0] - a) ** 2 + 10 * (pars[1] - pars[0] ** 2) ** 2
"""
# Makes the pseudo-terminal the child's controlling one, which is what turns ^C into a signal.
AT_TERMINAL = """\
import fcntl, signal, sys, termios
from vintagefit.cli import main
fcntl.ioctl(0, termios.TIOCSCTTY, 0)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.dat").write_text(DATA_FILE)

    def run(arguments, answers="", model=VONB):
        (tmp_path / "model.py").write_text(model)
        monkeypatch.setattr(sys, "stdin", io.StringIO(answers))
        return main(arguments.split()), *capsys.readouterr()

    return run


def test_piped_answers_from_windows(command):
    answers = "\ufeffm.dat|3||2|IP|50|.2|0|Q|5|12|".replace("|", "\r\n")
    status, out, err = command("minsum model.py", answers)
    assert (status, err) == (0, "")
    assert "MINIMUM OF 3.9795" in out


def test_options_reach_the_search(command, template):
    start = simplex.AlgorithmData([50, 0.2, 0], max_calls=2000)
    start.save("a.alg")
    flags = "--alpha 1.1 --beta 0.6 --gamma 2.5 --repeat-extension --multipoint"
    _, out, _ = command(f"minsum model.py --data m.dat --algorithm a.alg {flags}", "5\n")
    variant = simplex.Variant(
        alpha=1.1, beta=0.6, gamma=2.5, repeat_extension=True, multipoint=True
    )
    report = io.StringIO()
    simplex.minimize(template, start, variant=variant, report=report)
    assert report.getvalue() in out


def test_minsums_template_can_be_filled_in(command, tmp_path):
    status, text, _ = command("minsum --template")
    assert (status, text.count("# EXAMPLE")) == (0, 4)
    line = text.replace("n = 3", "n = 1").replace(
        "(1 - math.exp(-pars[1] * (xo[0] - pars[2])))", "xo[0]"
    )
    (tmp_path / "line.dat").write_text("1\n\n1 3\n2 1\n")  # the slope is 5/5, and leaves 4 + 1
    status, out, _ = command("minsum --data line.dat model.py", "\n5\n6\n\n12\n", line)
    assert (status, "***" in out) == (0, False)
    assert "MINIMUM OF 5.00000" in out


def test_minfuns_template_can_be_filled_in(command, tmp_path):
    status, text, _ = command("minfun --template")
    assert status == 0
    doubled = text.replace("f = pars[1] ** 2", "f = 2 * pars[1] ** 2")
    status, out, _ = command("minfun model.py", "2\n4\n\n5\n12\n", doubled)
    assert (status, "***" in out) == (0, False)
    assert "MINIMUM OF 5.4365" in out  # 2e
    assert (tmp_path / "OUTPUT.MIN").read_text() in out
    faulty = text.replace("math.exp(exptrm)", "math.log(-1)")
    assert "*** model.py, line" in command("minfun model.py", "2\n4\n\n5\n12\n", faulty)[1]


@pytest.mark.parametrize("arguments", ["minsum", "minfun model.py --template"])
def test_either_a_model_or_the_template_is_asked_for(command, arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        command(arguments)
    assert "MODEL.py" in capsys.readouterr().err


def test_seed_repeats_a_random_search(command):
    runs = [
        command(f"minsum model.py --data m.dat --seed {s}", "3\n\n11\n\n\n\nR\n") for s in "112"
    ]
    assert runs[0] == runs[1] != runs[2]


@pytest.mark.parametrize(
    ("arguments", "model", "message"),
    [
        ("minsum absent.py", VONB, "absent.py: No such file"),
        ("minsum model.py", "def pred(:", "model.py, line 1"),
        ("minfun model.py", VONB, "its pred is for minsum"),
        ("minfun model.py", "def ufun(f, pars, n, nf):\n    1 / 0", "line 2: ZeroDivisionError"),
        ("minsum model.py --data model.py", VONB, "model.py, line 1: the number of"),
        ("minsum model.py --algorithm m.dat", VONB, "not a SIMPLEX algorithm data file"),
        ("minsum model.py --beta 2", VONB, "beta"),
        ("minsum model.py --seed -1", VONB, "--seed"),
    ],
)
def test_a_mistake_at_the_start_gets_one_line(command, arguments, model, message):
    status, _, err = command(arguments, model=model)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ("model.py", "model.py, line 1: the number of"),
        ("absent.dat|3||5|12", "absent.dat: No such file"),
        ("m.dat|3|absent.alg|5|12", "absent.alg: No such file"),
        ("m.dat|3||1a|absent.dat|5|12", "absent.dat: No such file"),
        ("m.dat|3||4|m.dat|12", "m.dat EXISTS"),
        ("m.dat|3||4|no/such.alg", "its folder does not exist"),
        ("m.dat|3||2|MF|9|Q|5|12", "MAXIMUM FUNCTIONS REACHED"),
    ],
)
def test_piped_answers_that_end_in_failure_get_status_2(command, answers, message):
    status, _, err = command("minsum model.py", answers.replace("|", "\n") + "\n")
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


@pytest.mark.parametrize("answers", ["", "absent.dat\nm.dat\n", "m.dat\n3\n\nfive\n"])
def test_other_ends_of_the_answers_are_clean(command, answers):
    assert command("minsum model.py", answers)[::2] == (0, "")


def test_the_answers_may_end_inside_the_model(command):
    assert command("minfun model.py", model=PAUSING)[::2] == (0, "")


class Terminal:
    def __init__(self, descriptor):
        self.descriptor, self.unread = descriptor, ""

    def expect(self, text, then="", again=""):
        """Wait for the text, type `then`, and return what came before the text.

        `again` is typed after each silence of five seconds.
        """
        deadline = time.monotonic() + 60
        while text not in self.unread:
            if again and not select.select([self.descriptor], [], [], 5)[0]:
                os.write(self.descriptor, again.encode())
            assert time.monotonic() < deadline, f"no {text!r} in {self.unread!r}"
            ready = select.select([self.descriptor], [], [], max(0, deadline - time.monotonic()))
            assert ready[0], f"no {text!r} in {self.unread!r}"
            self.unread += os.read(self.descriptor, 4096).decode().replace("\r", "")
        before, _, self.unread = self.unread.partition(text)
        os.write(self.descriptor, then.encode())
        return before


@contextmanager
def at_terminal(folder, preamble=""):
    if sys.platform == "win32":
        pytest.skip("needs a pseudo-terminal")
    (folder / "model.py").write_text(PAUSING)
    ours, theirs = os.openpty()
    child = subprocess.Popen(
        [sys.executable, "-c", preamble + AT_TERMINAL, "minfun", "model.py"],
        cwd=folder,
        start_new_session=True,
        **dict.fromkeys(("stdin", "stdout", "stderr"), theirs),
    )
    try:
        yield Terminal(ours)
        assert child.wait(60) == 0
    finally:
        child.kill()
        child.wait()
        os.close(ours)
        os.close(theirs)


def test_the_arrow_keys_edit_the_line(tmp_path):
    pytest.importorskip("readline")
    with at_terminal(tmp_path) as terminal:
        terminal.expect("A: ", "2\n")
        terminal.expect("ACCEPT DEFAULTS.\n", "\n")
        terminal.expect("ENTER CODE:\n", "sx\x1b[Di\n")  # left
        terminal.expect("'six' is none of")
        terminal.expect("ENTER CODE:\n", "\x1b[Aty\n")  # up
        terminal.expect("'sixty' is none of")
        terminal.expect("ENTER CODE:\n", "12\n")
        terminal.expect("FORTRAN STOP")


def test_a_session_at_a_terminal_with_control_c(tmp_path):
    # Without readline, which can miss a control key that comes in the instant after a prompt.
    with at_terminal(tmp_path, "import sys; sys.modules['readline'] = None\n") as terminal:
        terminal.expect("A: ", "2\n")
        terminal.expect("ACCEPT DEFAULTS.\n", "\n")
        terminal.expect("ENTER CODE:\n", "five\n")
        assert "#" not in terminal.expect("is none of")
        terminal.expect("ENTER CODE:\n", "5\n")
        terminal.expect("BUSY", "\x03")
        terminal.expect("^C", "\n")
        assert "ACTION ACCEPTED" in terminal.expect("SEARCH INTERRUPTED")
        terminal.expect("MAIN MENU)\n", "n\n")
        terminal.expect("ENTER CODE:\n", "\x03")
        # Python does not see a signal that comes in the instant before it begins to read.
        terminal.expect("ENTER 12 TO QUIT.", again="\x03")
        terminal.expect("ENTER CODE:\n", "5\n")
        resumed = terminal.expect("SIMPLEX MENU")
        terminal.expect("ENTER CODE:\n", "\x04")
        terminal.expect("FORTRAN STOP")
    report = io.StringIO()
    simplex.minimize(
        lambda p: 1 + (p[0] - 2) ** 2 + 10 * (p[1] - p[0] ** 2) ** 2, [1, 1], report=report
    )
    assert "MINIMUM OF" in resumed
    assert report.getvalue().rstrip().endswith(resumed.removeprefix("5\n").rstrip())
