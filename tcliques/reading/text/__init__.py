"""Works out the dialect and layout of a text, and scans it into cells."""
