//! Checks a program against the rules of its profile.
