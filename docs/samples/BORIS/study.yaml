input:
  cues: [bark]               # point events that all perceive
  watched_together: true     # every subject, from the observation's first event to its last
