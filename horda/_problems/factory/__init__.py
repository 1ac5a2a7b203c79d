"""Operations with links, calendars and tools, beside all that a shop of one stage has."""
