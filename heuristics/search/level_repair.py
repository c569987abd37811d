class LevelRepair:
    def __init__(s,*a): pass
    def repair(s,*a): return None
