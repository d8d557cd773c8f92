#[test]
fn it_keeps_the_promises_of_its_trait() {
    let report = bittp_core::conformance::Suite::KIND(Box::new(Plugin::default())).run();
    assert!(report.passed(), "{report}");
}
