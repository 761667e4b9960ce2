"""startjob, against the shells that the jobs were written for."""

import shutil
import signal
import sysconfig

import files
import manual
import pytest

from usp.cli.startjob import Startjob

CARDS = """
1EIGN    6    4    1    1    3    2    2
3 shots were used to choose these
2EIGN    0         5    T
3EIGN         3   40   14   40   14   70    3   70
4EIGN         1    1   24    1   24  100    1  100
5EIGN    1    2
"""
CSH = r"""#!/bin/csh -f
set name = "two  words" n=3
set list = (a b \
   c)
setenv PLACE "$name"
foreach one ($list $argv[2])  # a remark
  echo $one $n>>! listed
end
printf '%s\n' "a\b $name\
second" 'it\!\
is $n' |\
# sort | \
  cat >& printed
cat << 'END' >> printed
$n isn't # changed
'END'
cat << END |& cat >>& printed
$n of $#argv; if "$list"
END
printenv PLACE; cat listed printed; rm listed printed
"""


@pytest.fixture
def start(job):
    """The command, on a PATH that has no csh."""
    folder = job.folder / "bin"
    folder.mkdir()
    for name in ("bash", "cat", "env", "false", "head", "printenv", "rm", "sleep", "yes"):
        (folder / name).symlink_to(shutil.which(name))
    return f"PATH={folder} {sysconfig.get_path('scripts')}/startjob"


@pytest.mark.parametrize(
    ("first_line", "line_end"),
    [("#!/bin/csh -f", "\\\n"), ("#! /usr/bin/env tcsh", "\\\r\n"), ("", "\\\n"), ("#!/bin/sh", "\n"), ("", "\n")],
)
def test_a_job_with_inline_cards(job, start, first_line, line_end):
    job["shots"], job["cards"] = files.usp(files.noise(2, 24, 100)), CARDS
    cards = CARDS.replace("\n", line_end)
    job["job"] = f'{first_line}\n# ground roll\neign -Nshots -Llisting -eign.crd"{cards}" |\\\n  scale -Oout\n'
    job.run(f"{start} job")
    expected = files.parse(job.run("eign -Nshots -Llisting -Ccards | scale"), "usp").samples
    assert (job.load("out", "usp").samples == expected).all()


def test_csh_means_what_it_does_to_csh(job, start):
    job["job"] = CSH
    assert job.run(f"{start} job -V second") == job.run("tcsh -f job -V second")


@pytest.mark.parametrize("first_line", ["#!/bin/csh", "#!/bin/sh", ""])
@pytest.mark.parametrize(
    ("commands", "phrase"),
    [
        ("cat job | false | cat", "line 3: stage 2 of 3, false, failed with status 1"),
        ("false | cat | cat", "stage 1 of 3, false,"),
        ("yes | \\\n cat | \\\n false", "stage 3 of 3, false,"),
        ("false", "line 3: false failed"),
        ("(cat job; cat job) | false | cat", "stage 2 of 3 failed"),
        ("false | cat &\nwait", "background"),
        ("exit 3", "status 3"),
    ],
)
def test_a_failed_stage_is_named_and_stops_the_job(job, start, first_line, commands, phrase):
    job["job"] = f"{first_line}\necho begun\n{commands}\necho done > later\n"
    job.fail(f"{start} job", 1, phrase)


def test_a_tool_that_fails_in_the_middle(job, start):
    job["shots"], job["job"] = files.usp(files.noise(2, 24, 100)), "scale -Nshots | filt -fl900 -fh999 | cat >/dev/null"
    job.fail(f"{start} job", 1, "stage 2 of 3, filt, failed with status 2", lines=2)


def test_the_background_is_waited_for(job, start):
    job["job"] = "sleep 0.2 | false &\n"
    job.fail(f"{start} job", 1, "background")


@pytest.mark.parametrize(
    "commands",
    ["yes | head -1", "set -e; yes | head -0; echo y", "false || echo y", "if false; then :; fi; echo y", "cat"],
)
def test_what_is_no_failure(job, start, commands):
    job["job"] = commands
    assert job.run(f"{start} job", b"y\n") == b"y\n"


def test_another_interpreter_is_obeyed(job, start):
    job["job"] = "#!/usr/bin/env cat\nfalse\n"
    assert job.run(f"{start} job") == job["job"]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("#!/bin/csh\necho > begun\nif (1) echo\n", "line 3: startjob lacks csh's if"),
        ("#!/bin/csh\nset a = b.c\necho $a:r\n", "line 3: startjob lacks csh's $a:r"),
        ('#!/bin/csh\necho "a\nb"\n', "line 2: a quote is not closed"),
        ('echo > begun\necho "a\n', "nothing was run"),
        ("#!/no/such/shell\n", "there is no /no/such/shell"),
        ("# nothing\n", "no commands"),
    ],
)
def test_a_bad_job_gets_one_line_and_runs_nothing(job, start, text, phrase):
    job["job"] = text
    job.fail(f"{start} job", 2, phrase)


def test_a_signal_stops_every_stage(job, start):
    job["job"] = "echo begun; sleep 500 | sleep 500"
    with job.start(f"exec env {start} job") as process:
        process.stdout.readline()
        process.terminate()
        assert process.communicate(timeout=60)[0] == b""  # the pipe closes only when they have all ended
        assert process.returncode == -signal.SIGTERM


def test_its_help_and_its_page(job, start):
    assert "usage: startjob FILE" in job.report(f"{start} -h")
    job.fail(start, 2, "name the job file")
    assert manual.faults(Startjob, manual.page_of(Startjob)) == []
