def quality_report(*a):
    return []
