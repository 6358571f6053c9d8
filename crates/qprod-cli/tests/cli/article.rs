//! `article`. The laboratory's own tests show that its checks can fail.

use crate::support::Folder;

#[test]
fn the_article_holds_and_the_manual_maps_every_item() {
    let folder = Folder::with(&[]);
    let (found, text) = (folder.json("article"), folder.run("article").ok());
    let page = include_str!("../../../../docs/reference/article.md");
    let checks = found["checks"].as_array().unwrap();
    assert_eq!((&found["field"], checks.len()), (&"5".into(), 22));
    for check in checks {
        let item = check["item"].as_str().unwrap();
        let is_corrected = ["Table 3", "Proposition 5"].contains(&item);
        assert_eq!(
            (&check["holds"], check["correction"].is_string()),
            (&true.into(), is_corrected)
        );
        assert!(text.contains(&format!(
            "\n{item:<15}{}",
            if is_corrected { "corrected" } else { "holds" }
        )));
        assert!(page.contains(&format!("\n| {item} |")), "{item}");
    }
    for field in ["4", "37"] {
        folder.run(&format!("article --field {field}")).failed(2, "a prime up to 31");
    }
}
