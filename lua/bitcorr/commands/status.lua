--- Exit statuses. A Lua error gives FAILED.
return { DONE = 0, FAILED = 1, BAD_USAGE = 2, MISSED = 3, UNDECIDED = 4 }
