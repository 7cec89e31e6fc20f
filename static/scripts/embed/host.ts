// Turns code blocks and <lanewise-embed> elements into live examples.
export {};
