//! The page that a study makes for one of its runs.

use bittp_files::{read_evaluated, read_instance};
use bittp_runner::{PlaceInStudy, page_in_study};

use crate::support::Desk;

#[test]
fn it_leads_back_and_puts_the_studys_figure_first() {
    let desk = Desk::new();
    desk.solve("example.ttp", "--rounds 2");
    let instance = read_instance(&desk.path("example.ttp")).unwrap();
    let place = PlaceInStudy {
        study_href: "study.html".into(),
        title: "<mine> on example, seed 1".into(),
        figure: ("Hypervolume in the study".into(), "0.123456".into()),
    };
    let page = || {
        let front = read_evaluated(&desk.path("out/front.x"), &instance).unwrap();
        page_in_study(&serde_json::from_str(&desk.read("out/run.json")).unwrap(), front, &instance, &place)
            .unwrap()
    };
    let text = page();
    assert_eq!(text, page());
    assert!(
        text.contains(r#"<a href="study.html">"#) && !text.contains("<mine>") && !text.contains("figures/")
    );
    assert!(text.contains("<h1>&lt;mine&gt; on example, seed 1: Hypervolume in the study 0.123456</h1>"));
    assert!(text.contains("outside the study, the run measures 0."));
}
