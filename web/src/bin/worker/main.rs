fn main() {
    gloo::console::debug!("The worker has started.");
}
