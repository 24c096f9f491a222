"""Long work. The jobs table is the record, DBOS is the queue, and a child process does the work.

`records` submits and reads jobs, `runner` watches for them, `queue` hands them out, and `work` is
what the child runs.
"""
