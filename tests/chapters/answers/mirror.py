import scalib


def reverse(k):
    return int(f"{k:03b}"[::-1], 2)


def right_by_bits(number):
    return sum(2 ** reverse(k) for k in range(8) if number >> k & 1)


def right_by_table(number):
    return scalib.Rule(scalib.eca(number).table[[0, 4, 2, 6, 1, 5, 3, 7]]).number


def wrong_skips_000(number):
    return sum(2 ** reverse(k) for k in range(1, 8) if number >> k & 1)


def wrong_skips_111(number):
    return sum(2 ** reverse(k) for k in range(7) if number >> k & 1)


def wrong_reverses_the_outputs(number):
    return int(f"{number:08b}"[::-1], 2)


def wrong_unpadded_neighbourhoods(number):
    return sum(2 ** int(bin(k)[2:][::-1], 2) for k in range(8) if number >> k & 1)


def wrong_swaps_only_one_pair(number):
    return scalib.Rule(scalib.eca(number).table[[0, 4, 2, 3, 1, 5, 6, 7]]).number
