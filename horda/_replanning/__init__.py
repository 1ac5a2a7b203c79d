"""Planning again: new jobs go into an earlier plan, and changes that gain nothing are undone."""
