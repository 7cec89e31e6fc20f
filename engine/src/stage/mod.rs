//! What each shader stage launches, and the inputs it gets.
