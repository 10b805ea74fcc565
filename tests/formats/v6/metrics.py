"""The metric of the sample study."""


def sum_rate(point):
    return point.user_rate.sum().item()
