"""Option 9: the profiler and its plots (section 7.2)."""

from functools import partial

from vintagefit.simplex._algorithm import AlgorithmData
from vintagefit.simplex._layout import number
from vintagefit.simplex._plots._subjects import plot_profile, profile_column
from vintagefit.simplex._profile import Profile, Profiler, point_heading
from vintagefit.simplex._program._editor import Editor
from vintagefit.simplex._program._minimizer import AT_LIMIT, Log, run_search
from vintagefit.simplex._program._screen import PlotQuestions, Screen
from vintagefit.simplex._program._session import Session
from vintagefit.simplex._search import Search, SearchResult

_MENU = """\
 1) RESET RESOLUTION CURRENTLY={resolution}
 2) RESET LOW RESOLUTION SIZE
    {size}
 3) <CREATE PLOT>
 4) DISPLAY PLOT
 5) SAVE PLOT
 6) SAVE PROFILE VALUES
 7) EXIT"""
_NEXT = "GO ON TO THE NEXT POINT? (<Y>, OR N TO END THE PROFILE)"
_KEPT = "THE PROFILE IS KEPT. TO SAVE OR PLOT IT, ENTER 9A AT THE MAIN MENU."
_MOST_POINTS = 100_000
_TERMINAL_FREQUENCY = 10


def profiler_menu(session: Session) -> None:
    console, data = session.console, session.algorithm
    console.heading("PROFILER")
    parameter = console.integer("Please choose profile parameter:", 1, data.n)
    current = data.point[parameter - 1]
    console.say(f"Input point {number(current)}\ngives function value: {number(session.value())}")
    prompts = "Enter low value of search range:", "Enter high value of search range."
    while True:
        low, high = console.span(*prompts)
        console.say(f"Input minimum is at:  {number(current)}")
        console.say(f"Low end of range is:  {number(low)}\nHigh end of range is: {number(high)}")
        if console.yes("Range of profile parameter okay? (<Y>,N)", True):
            break
    spans = ("low to minimum", "minimum to high") if low < current < high else ("low to high",)
    counts = [console.integer(f"How many points from {span}?", 1, _MOST_POINTS) for span in spans]
    console.say(f"Initial point is: {number(current)}")
    # The session shows this frequency each time the profiler starts.
    if data.terminal_frequency == 1:
        data = data.replace(terminal_frequency=_TERMINAL_FREQUENCY)
    profiler = Profiler(session.function, data, parameter, (low, high), (counts[0], counts[-1]))
    searches = _calculate(session, profiler, parameter)
    if not searches:
        return
    profile = session.profile = profiler.result(searches)
    if unfinished := int((~profile.converged).sum()):
        console.complain(f"the search did not converge at {unfinished} of the points")
    if console.yes("\nCREATE PLOT FROM RESULTS? (<Y>,N)", True):
        last_profile_menu(session)
    else:
        console.say(_KEPT)


def _calculate(session: Session, profiler: Profiler, parameter: int) -> list[SearchResult]:
    """The searches; those that are done are kept, whatever ends the profile."""
    console, pressed, log = session.console, False, Log(session.console)

    def edit(data: AlgorithmData) -> AlgorithmData:
        console.say(f"Minimizing on point: {number(data.point[parameter - 1])}")
        console.say("Please edit alg data: do not edit")
        console.say(f"profile parameter, STEP {parameter} will be set")
        console.line("to zero.\nPress <CR> to continue.")
        return Editor(console, data).run(brief=True)

    def search(count: int, data: AlgorithmData) -> SearchResult:
        nonlocal pressed
        console.say(point_heading(count))
        result = None
        while True:
            resumed = Search(session.function, data, session.variant, result)
            result, pressed = run_search(session, resumed, log)
            if result.stop != "call limit" or not console.yes(AT_LIMIT, True, vital=True):
                return result

    searches = []
    try:
        for result in profiler.searches(search, edit):
            searches.append(result)
            if pressed and not console.yes(_NEXT, True):
                break
    except (KeyboardInterrupt, SystemExit, Exception) as error:
        session.mishap(error)
    return searches


def last_profile_menu(session: Session) -> None:
    profile, screen = session.profile, Screen(session)
    if profile is None:
        raise ValueError("there is no profile yet; 9 calculates one")
    create = partial(session.attempt, _create, session, profile, screen)
    save = partial(session.console.save, profile.save)
    actions = (screen.switch_resolution, screen.resize, create, screen.show, screen.save, save)
    while True:
        try:
            if not screen.menu("PLOT MENU", _MENU, actions, default=3):
                return
        except KeyboardInterrupt:
            session.console.say("\nENTER 7 TO EXIT.")


def _create(session: Session, profile: Profile, screen: Screen) -> None:
    console, n, parameter = session.console, profile.points.shape[1], profile.parameter
    console.say(f"PROFILE PARAMETER IS NUMBER {parameter}.")
    prompt = f"ENTER PARAMETER NO. FOR HORIZONTAL AXIS.\n<{parameter:2d}>"
    across = console.integer(prompt, 1, n, parameter)
    prompt = f"ENTER PARAMETER OR RESPONSE NO. FOR\nVERTICAL AXIS, RESPONSE IS <{n + 1:2d}>"
    up = console.integer(prompt, 1, n + 1, n + 1)
    ask = PlotQuestions(console, screen.frame)
    ask.range("xrange", "PARAMETER DATA", profile_column(profile, across))
    ask.range("yrange", "FUNCTION VALUES", profile_column(profile, up))
    ask.lettering("PLEASE ENTER {} AXIS LABEL")
    style = ask.style(asterisk=True)
    screen.present(plot_profile(profile, up, across, style=style, frame=ask.frame))
