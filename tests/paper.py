"""The paper's pseudocode (Supplemental Figure 2), step for step, with every clause written out for PySAT.

A signature is an int with a bit for each member. Line 19's "less than z" is read as "at most z", with
z = floor(U[0, Z + 1)) drawn once for each unordered pair: the reading that reproduces Table 8.
"""

import math

from pysat.solvers import Minicard


class Formula:
    def __init__(self, members, z_limit, draw):
        """`members` is people × columns. `draw(a, b)` gives z for the pair of features with these signatures."""
        self.everyone = everyone = (1 << len(members)) - 1
        self.columns = list(zip(*members, strict=True))
        # An absent letter's signature is always there, as it is with A, T, G and C.
        signatures, at_least_one = {0, everyone}, set()
        self.queries = {}
        for column in set(self.columns):  # line 4
            queries = self.queries[column] = {}
            for person, value in enumerate(column):  # lines 6-8
                queries[value] = queries.get(value, 0) | 1 << person
            signatures |= {*queries.values(), *(everyone ^ each for each in queries.values())}  # line 9
            at_least_one.add(frozenset(queries.values()))  # line 10
        ordered = sorted(signatures)  # line 12
        half = len(ordered) // 2  # line 11
        variables = [*range(1, half + 1), *range(-half, 0)]  # line 13
        self.variable = dict(zip(ordered, variables, strict=True))  # line 14
        self.clauses = [[self.variable[each] for each in clause] for clause in at_least_one]  # lines 15-16
        largest, falses = math.ceil(z_limit), [everyone ^ each for each in ordered]
        for index, one in enumerate(falses):  # line 17
            for offset, other in enumerate(falses[index:], index):
                both_false = (one & other).bit_count()
                if both_false <= largest and (not both_false or both_false <= draw(one, other)):  # lines 18-19
                    self.clauses.append([variables[index], variables[offset]])  # line 20

    def solve(self):
        with Minicard(bootstrap_with=self.clauses) as solver:
            if not solver.solve():  # line 21
                return None
            solution = set(solver.get_model())
        return [  # lines 22-28
            next(value for value, signature in self.queries[column].items() if self.variable[signature] in solution)
            for column in self.columns
        ]

    def accepts(self, genome):
        """Whether a genome gives every variable one value, and these satisfy every clause."""
        true = {self.variable[self.everyone]}
        for column, own in zip(self.columns, genome, strict=True):
            if own not in self.queries[column]:
                return False
            true |= {
                self.variable[signature] * (1 if value == own else -1)
                for value, signature in self.queries[column].items()
            }
        return not any(-literal in true for literal in true) and all(
            true.intersection(clause) for clause in self.clauses
        )
