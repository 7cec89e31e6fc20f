//! Turns files as people save them into clean text.
