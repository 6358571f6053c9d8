"""One program for each peer. Each checks its result, then announces its rate."""
