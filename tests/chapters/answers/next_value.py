import scalib


def weight(k, x):
    return x ** k.bit_count() * (1 - x) ** (3 - k.bit_count())


def right_by_weights(number, x):
    return sum(weight(k, x) for k in range(8) if number >> k & 1)


def right_by_the_library(number, x):
    return scalib.cca(scalib.eca(number), [[1 - x, x]] * 3, 1)[1, 0, 1]


def wrong_unpadded_bin(number, x):
    return sum(weight(7 - i, x) for i, digit in enumerate(bin(number)[2:]) if digit == "1")


def wrong_skips_000(number, x):
    return sum(weight(k, x) for k in range(1, 8) if number >> k & 1)


def wrong_reads_digits_from_the_left(number, x):
    return sum(weight(k, x) for k, digit in enumerate(f"{number:08b}") if digit == "1")


def wrong_forgets_the_zeros(number, x):
    return sum(x ** k.bit_count() for k in range(8) if number >> k & 1)
