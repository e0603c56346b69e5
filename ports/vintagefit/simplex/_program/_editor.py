"""The editor of the algorithm data (Table 4.1)."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from vintagefit.simplex._algorithm import CODES, SETTINGS, AlgorithmData, default_step
from vintagefit.simplex._layout import chopped, number, numbered, uncut
from vintagefit.simplex._numbers import parse_real, single
from vintagefit.simplex._program._console import Console
from vintagefit_legacy.host.messages import quoted

POINT_AND_STEP = CODES[:2]

_PROMPT = """
ENTER CODE TO EDIT PARTICULAR FIELD,
"AL" TO EDIT ALL FIELDS, "H" FOR HELP,
<CR> TO SEE CURRENT VALUES,
OR "Q" TO EXIT EDITOR"""
_NAMES = {
    "IP": "INITIAL OR CURRENT POINT",
    "IS": "INITIAL STEP",
    "SL": "SIMPLEX LIMIT",
    "MF": "MAXIMUM FUNCTION CALLS",
    "TF": "TERMINAL OUTPUT FREQUENCY",
    "FF": "FILE OUTPUT FREQUENCY",
    "FN": "OUTPUT FILE NAME",
    "SR": "STEP REDUCTION FRACTION",
}
_LIMIT_TYPES = ("REL", "ABS", "R", "A", "RELATIVE", "ABSOLUTE")
_HELP = """\
 IPn, ISn   FIELD n OF THE POINT OR THE STEP
 AL   ALL OF THESE IN TURN
 <CR> REVIEW THE CURRENT VALUES
 H    THIS HELP
 Q    EXIT
EDITING A POINT FIELD RESETS ITS STEP. A STEP OF 0 HOLDS A PARAMETER FIXED."""


class Editor:
    """`data` holds each change as soon as it is made, so a Ctrl-C loses none."""

    def __init__(self, console: Console, data: AlgorithmData, codes: Sequence[str] = CODES) -> None:
        self.data, self._console, self._codes = data, console, codes

    def run(self, *, brief: bool = False) -> AlgorithmData:
        console, prompt = self._console, _PROMPT
        self._review()
        while (code := "".join(console.line(prompt).upper().split())) != "Q":
            prompt = "\nENTER EDIT CODE:" if brief else _PROMPT
            if not code:
                self._review()
            elif code == "H":
                console.say("".join(f" {c}   {_NAMES[c]}\n" for c in self._codes) + _HELP)
            else:
                self._edit(code)
        return self.data

    def _review(self) -> None:
        data, kind = self.data, "REL" if self.data.relative else "ABS"
        lines = {
            "IP": "INITIAL POINT:\n" + numbered(map(chopped, data.point)),
            "IS": "INITIAL STEP:\n" + numbered(map(chopped, data.step)),
            "SL": f"REQUIRED SIMPLEX LIMIT = {number(data.limit)} {kind}.",
            "MF": f"MAX. OF {data.max_calls} FUNCTION CALLS",
            "TF": f"TERMINAL DISPLAY FREQUENCY: {data.terminal_frequency}",
            "FF": f"FILE WRITE FREQUENCY: {data.file_frequency}",
            "FN": f"OUTPUT FILE: {data.file_name}",
            "SR": f"STEP REDUCTION FRACTION: {number(data.reduction)}",
        }
        self._console.say(f"\n{data.n} VARIABLE(S)")
        for code in self._codes:
            if code != "FN" or data.file_frequency:
                self._console.say(f"{code}) {lines[code]}")
        self._console.remark(uncut("POINT", data.point))
        if "IS" in self._codes:
            self._console.remark(uncut("STEP", data.step))

    def _edit(self, code: str) -> None:
        fields: Sequence[int] = range(self.data.n)
        if match := re.fullmatch(r"(I[PS])([0-9]{1,9})", code):
            if int(match[2]) - 1 not in fields:
                self._console.complain(f"the fields are numbered from 1 to {self.data.n}")
                return
            code, fields = match[1], [int(match[2]) - 1]
        if code != "AL" and code not in self._codes:
            self._console.complain(f"{quoted(code)} is not an edit code here; H gives help")
            return
        self._console.say("<CR> TO ACCEPT CURRENT OR DEFAULT VALUE.")
        for each in self._codes if code == "AL" else [code]:
            if each in POINT_AND_STEP:
                for i in fields:
                    self._field(each, i)
            elif each == "SL":
                self._limit(alone=code == "SL")
            else:
                self._value(each, *SETTINGS[each])

    def _field(self, code: str, i: int) -> None:
        point, step = list(self.data.point), list(self.data.step)
        name, value = ("POINT", point[i]) if code == "IP" else ("STEP", step[i])
        prompt = f"CURRENT VALUE OF {name} # {i + 1} : {number(value)}\nNEW VALUE?"
        if code == "IP":
            point[i] = self._console.real(prompt, value)
            step[i] = default_step(point[i])
        else:  # the original read a step into a REAL, and the published path depends on that
            step[i] = self._console.ask(prompt, lambda answer: single(parse_real(answer)), value)
        self.data = self.data.replace(point=point, step=step)

    def _limit(self, *, alone: bool) -> None:
        kind = "RELATIVE" if self.data.relative else "ABSOLUTE"
        prompt = f"CURRENT SIMPLE LIMIT TYPE IS {kind} .\nNEW TYPE? (REL or ABS):"
        answer = self._console.choose(prompt, _LIMIT_TYPES, "")
        # In section 12, <CR> after SL gives an absolute limit, whichever the type was.
        if answer or alone:
            if not answer and self.data.relative:
                self._console.remark("THE TYPE IS NOW ABSOLUTE. TO KEEP IT RELATIVE, ANSWER REL.")
            self.data = self.data.replace(relative=answer.startswith("R"))
        self._value("SL", "limit", parse_real)

    def _value(self, code: str, field: str, parse: Callable[[str], Any]) -> None:
        value = getattr(self.data, field)
        shown = number(value) if isinstance(value, float) else value

        def changed(answer: str) -> AlgorithmData:
            if code == "FN":
                self._console.may_append(self._console.path(answer))
            return self.data.replace(**{field: parse(answer)})

        prompt = f"CURRENT {_NAMES[code]}: {shown}\nNEW VALUE?"
        self.data = self._console.ask(prompt, changed, self.data, vital=code == "FN")
