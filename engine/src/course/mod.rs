//! Lessons and the judging of challenges.
