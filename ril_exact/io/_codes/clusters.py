from ...cross import Cross


def with_likely_families(cross: Cross, source: object) -> Cross:
    return cross
