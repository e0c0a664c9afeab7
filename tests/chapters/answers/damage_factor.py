def right_by_a_loop(rule):
    constant = sum(min(rule.table[:, state]) for state in range(rule.states))
    return len(rule.offsets) * (1 - constant)


def right_by_the_transpose(rule):
    return rule.neighbourhoods.shape[1] * (1 - sum(map(min, rule.table.T)))


def wrong_by_rows(rule):
    return len(rule.offsets) * (1 - rule.table.min(axis=1).sum())


def wrong_least_entry(rule):
    return len(rule.offsets) * (1 - rule.states * rule.table.min())


def wrong_radius(rule):
    return (2 * rule.radius + 1) * (1 - rule.table.min(axis=0).sum())


def wrong_two_states(rule):
    return len(rule.offsets) * (1 - rule.table[:, :2].min(axis=0).sum())
