"""The commands that the generator draws from."""

WEIGHTS = {}


def command(weight):
    """Enters a function in the table. A weight of 1 puts it in about one deck of seven."""

    def enter(function):
        WEIGHTS[function] = weight
        return function

    return enter
