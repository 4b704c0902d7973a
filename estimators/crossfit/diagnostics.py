def walk_warnings(totals, estimates):
    return []
