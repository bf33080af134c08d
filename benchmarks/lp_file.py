"""Writes a program in the LP format for a floating-point peer, with an SOS1 set for each condition."""


def lp_text(program) -> str:
    """The variables are x0, x1, …, and the slack of a condition is named likewise by its coordinate."""
    if program.followers or program.kinks or program.box_conditions:
        raise ValueError("an LP file has no followers, kinks or two-sided conditions")
    factors = {coordinate for condition in program.conditions for coordinate in condition}
    rows = []
    for constraint, slack in zip(program.constraints, program.slack_coordinates, strict=True):
        terms, constant = constraint.form
        if slack in factors:
            rows.append(f"{_terms({**terms, slack: -1})} = {_number(-constant)}")
        elif len(terms) > 1:
            rows.append(f"{_terms(terms)} {'=' if constraint.is_equation else '>='} {_number(-constant)}")
    bounds = [
        f"{_number(lower.value) if lower else '-inf'} <= x{j} <= {_number(upper.value) if upper else '+inf'}"
        for j, (_, lower, upper, _) in enumerate(program.columns)
    ]
    sections = {
        "Maximize" if program.objective.maximize else "Minimize": [f"obj: {_objective(program.objective)}"],
        "Subject To": [f"c{i}: {row}" for i, row in enumerate(rows)],
        "Bounds": bounds,
    }
    if program.integers:
        sections["General"] = [f"x{j}" for j in sorted(program.integers)]
    if program.conditions:
        sections["SOS"] = [f"s{i}: S1:: x{j}:1 x{k}:2" for i, (j, k) in enumerate(program.conditions)]
    return "".join("\n ".join([heading, *lines]) + "\n" for heading, lines in sections.items()) + "End\n"


def _number(value) -> str:
    return f"{float(value):+}"


def _terms(coefficients) -> str:
    return " ".join(f"{_number(value)} x{j}" for j, value in coefficients.items())


def _objective(objective) -> str:
    terms, constant = objective.linear
    products = " ".join(
        f"{_number(2 * value)} x{i}{'^2' if i == j else f' * x{j}'}"
        for (i, j), value in objective.quadratic.items()
    )
    parts = _terms(terms), products and f"+ [ {products} ] / 2", constant and _number(constant)
    return " ".join(filter(None, parts))
