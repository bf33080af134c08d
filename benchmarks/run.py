"""Runs tone and each installed peer on the same problems, compares their answers, and prints a table."""

import math
import sys
import tempfile
from pathlib import Path

import cases
import click
import families
import measure
import multiparametric
from applications import Application


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--only", multiple=True, metavar="TEXT", help="Run the problems whose name holds this text.")
@click.option("--slow", is_flag=True, help="Also run peers where they need minutes.")
@click.option("--models", "only_models", is_flag=True, help="Run only the application models.")
@click.option(
    "--model", "names", multiple=True, metavar="NAME", help="Run only this model and size, such as tolls-6x8."
)
@click.option("--seed", default=1, show_default=True, help="Of the models' data.")
@click.option("--cap", default=60, show_default=True, help="Seconds that tone or a peer gets for a model.")
@click.option(
    "--keep", type=click.Path(file_okay=False, path_type=Path), help="Leave the models' files here."
)
def main(files, only, slow, only_models, names, seed, cap, keep):
    try:
        instances = [families.named(name, seed) for name in names] or families.instances(seed)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--model") from None

    def is_chosen(case):
        return not only or any(text in case.name for text in only)

    agreed = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        models = keep.resolve() if keep else folder
        models.mkdir(parents=True, exist_ok=True)
        print(f"Start-up (`tone --version`): {measure.median([*measure.TONE, '--version'], folder, 60)}\n")
        print("| problem | answer | tone | fastest peer | its time | ratio | other peers |")
        print("| --- " * 7 + "|", flush=True)
        built_in = (
            [] if only_models or names else [*cases.built_in(folder), *multiparametric.built_in(folder)]
        )
        for case in filter(is_chosen, [*built_in, *map(cases.from_file, files)]):
            agreed &= compare(case, folder, slow, 3600, 3600 if slow else 60)
        for instance in filter(is_chosen, instances):
            agreed &= compare(Application(instance, models), folder, slow, cap, cap)
    sys.exit(not agreed)


def compare(case, folder, slow, cap, peer_cap):
    """Prints a row, and returns False if tone failed or a peer disagreed. To pass a cap is no failure."""
    try:
        ours = measure.median([*measure.TONE, *case.arguments], folder, cap)
        answer = case.answer(ours.output) if ours.finished else None
    except measure.Failed as error:
        print(f"| {case.name} | FAILED |" + "  |" * 5, flush=True)
        print(error, file=sys.stderr)
        return False
    problem, timings, failed, disagreeing = case.load(), [], [], []
    for peer in case.against if slow or not case.is_slow else ():
        if peer.is_installed:
            # Once one peer has answered, another is waited for only while it could be faster and near tone.
            waits = (max(3, min(timing.seconds, 40 * ours.seconds)) for timing, _ in timings)
            command = peer.prepare(problem, case.files, folder)
            try:
                timing = measure.median(command, folder, min(waits, default=peer_cap))
            except measure.Failed as error:
                print(error, file=sys.stderr)
                failed.append(f"{peer.name} failed")
                continue
            timings.append((timing, peer.name))
            if ours.finished and timing.finished and not agree(answer, peer.read(problem, folder)):
                disagreeing.append(peer.name)
    timings.sort(key=lambda entry: (not entry[0].finished, entry[0].seconds))
    cells = [case.name, answer_text(answer), str(ours), "", "", "", "; ".join(failed)]
    if timings:
        (best, name), *others = timings
        rest = "; ".join([*(f"{name} {timing}" for timing, name in others), *failed])
        cells[3:] = [name, str(best), ratio_text(best, ours), rest]
    if disagreeing:
        cells[1] += f" DISAGREES with {', '.join(disagreeing)}"
    print(f"| {' | '.join(cells)} |", flush=True)
    return not disagreeing


def answer_text(answer):
    if answer is None:
        return ""
    answer = len(answer) if isinstance(answer, set) else answer
    return f"{answer:,}" if isinstance(answer, int) else f"{float(answer):.12g}"


def ratio_text(theirs, ours):
    ratio = theirs.seconds / ours.seconds
    if ours.finished:
        return f"{'' if theirs.finished else 'over '}{ratio:.1f}"
    return f"under {math.ceil(100 * ratio) / 100:.2f}" if theirs.finished else ""


def agree(ours, theirs):
    if isinstance(theirs, int):
        return (ours if isinstance(ours, int) else len(ours)) == theirs
    if isinstance(theirs, float):
        # SCIP works in floating point, to its own tolerances.
        return math.isclose(ours, theirs, rel_tol=1e-5, abs_tol=1e-6)
    return ours == theirs


if __name__ == "__main__":
    main()
