"""The release, and the version of the files that it saves."""

VERSION = "1.0.0"
FORMAT_VERSION = 1
