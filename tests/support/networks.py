"""Made-up metabolic networks, for the tests and the benchmarks."""


def stoichiometry(generator, metabolites, reactions):
    """A column for each reaction: a tree of pathways, links across it, two cofactor pairs, and exchanges."""
    inner = range(4, metabolites)
    columns = [{i: 1, generator.randrange(max(4, i - 4), i): -1} for i in inner[1:]]
    while len(columns) < reactions - max(3, reactions // 8):
        column = dict(zip(generator.sample(inner, 2), (-1, 1), strict=True))
        if generator.random() < 0.3:
            column[generator.choice(inner)] = generator.choice([-1, 1, 2])
        columns.append(column)
    for column in columns:
        if generator.random() < 0.3:
            first, amount = generator.choice([0, 2]), generator.choice([-2, -1, 1, 2])
            column |= {first: amount, first + 1: -amount}
    columns.append({inner[0]: 1})
    return columns + [{generator.choice(inner): -1} for _ in range(reactions - len(columns))]


def network_text(generator, metabolites, reactions, reversible):
    """The flux cone. That share of the reactions has a forward and a backward variable."""
    balances, conditions, count = [[] for _ in range(metabolites)], [], 0
    for column in stoichiometry(generator, metabolites, reactions):
        for sign in (1, -1) if generator.random() < reversible else (1,):
            count += 1
            for i, amount in column.items():
                balances[i].append(f"{sign * amount:+}*x{count}")
            conditions += [f"x{count - 1}*x{count}"] * (sign < 0)
    zeros = [*(" ".join(terms) for terms in balances if terms), *conditions]
    return f"var x1..x{count}\n" + "".join(f"{left} = 0\n" for left in zeros)
