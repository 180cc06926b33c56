//! `/api/uploads`.

use crate::harness::{Folder, Reply, Server};

const WAJIMA: &str = "名称,住所,緯度,経度\n河井会館,石川県輪島市河井町1,37.39,136.90\n";
const SUZU: &str = "名称,住所,緯度,経度\n飯田会館,石川県珠洲市飯田町1,37.44,137.26\n";

fn upload(server: &Server, token: &str, query: &str, file: &str) -> Reply {
    let bearer = format!("Bearer {token}");
    server.request(
        "POST",
        &format!("/api/uploads?{query}"),
        &[("authorization", &bearer)],
        file.as_bytes(),
    )
}

#[test]
fn a_list_and_then_its_status_sheet_are_stored_only_when_confirmed() {
    let server = Folder::new().serve_with_token();
    let send = |query, file| upload(&server, &server.token, query, file).expect(200).json();
    let preview = send("name=a.csv", WAJIMA);
    assert_eq!((&preview["records"], &preview["stored"]), (&1.into(), &false.into()));
    assert_eq!(preview["sample"][0]["name"], "河井会館");
    assert_eq!(server.count("shelters", ""), 0);
    send("name=a.csv&confirm=true", WAJIMA);

    let sheet = "避難所名,避難者数\n河井会館,25\n";
    assert_eq!(send("name=b.csv&purpose=open_list", sheet)["matched"], 1);
    assert_eq!(server.count("shelters", "status=open"), 0);
    send("name=b.csv&purpose=open_list&confirm=true", sheet);
    assert_eq!(server.count("shelters", "status=open"), 1);
}

#[test]
fn a_token_changes_nothing_outside_its_role_or_area() {
    let folder = Folder::new();
    let server = folder.serve_with_token();
    upload(&server, &server.token, "name=suzu.csv&confirm=true", SUZU).expect(200);
    let clerk = folder.token("clerk", &["--role", "staff", "--area", "17204"]);
    let confirmed =
        |token: &str, query, file| upload(&server, token, &format!("confirm=true&{query}"), file);

    confirmed("unknown", "name=a.csv", WAJIMA).expect(401);
    confirmed(&folder.token("reporter", &[]), "name=a.csv", WAJIMA).expect(403);
    confirmed(&clerk, "name=a.csv", SUZU).expect(403);
    confirmed(&clerk, "name=a.csv&source=suzu.csv", WAJIMA).expect(403);
    confirmed(&clerk, "name=a.csv&purpose=open_list&municipality=17205", SUZU).expect(403);
    confirmed(&clerk, "name=a.csv", WAJIMA).expect(200);
    assert_eq!((server.count("shelters", ""), server.count("shelters", "status=open")), (2, 0));
}

#[test]
fn a_file_that_cannot_be_used_is_refused_with_the_cause() {
    let server = Server::with_demo();
    let refusal = |query, file: &str, status| {
        upload(&server, &server.token, query, file).expect(status).text()
    };
    assert!(
        refusal("name=a.csv&confirm=true", "<!doctype html><html></html>", 422).contains("HTML")
    );
    assert!(refusal("name=a.csv&confirm=true", "", 422).contains("empty"));
    assert!(refusal("purpose=list", "", 400).contains("name"));
    assert!(refusal("name=a.csv", &"a".repeat((64 << 20) + 1), 413).contains("64 MiB"));
}

#[test]
fn a_standards_table_is_previewed_and_filed_within_the_tokens_area() {
    let folder = Folder::new();
    let token = folder.token("wajima", &["--role", "staff", "--area", "17204"]);
    let server = folder.serve(&[]);
    let table = "都道府県,市町村_災対本部名,配備体制名,発令日時\n石川県,輪島市,第3配備,2024/1/1 16:10\n石川県,輪島市,第2配備,夕方\n";
    let preview = upload(&server, &token, "name=a.csv", table).expect(200).json();
    assert_eq!(
        (&preview["records"], &preview["sample"][0]["name"]),
        (&2.into(), &"第3配備".into())
    );
    let findings = preview["findings"].as_array().unwrap();
    assert!(findings.iter().any(|it| it["row"] == 3 && it["column"] == "発令日時"));
    assert_eq!(server.count("deployments", ""), 0);
    upload(&server, &token, "name=a.csv&confirm=true", &table.replace("輪島", "珠洲")).expect(403);
    upload(&server, &token, "name=a.csv&confirm=true", table).expect(200);
    assert_eq!(server.count("deployments", "area=17204"), 2);
}

#[test]
fn a_list_that_has_shrunk_by_more_than_half_needs_force() {
    let server = Folder::new().serve_with_token();
    let rows = (0..30).map(|n| format!("第{n}会館,石川県輪島市河井町{n},37.3{n:02},136.90\n"));
    let whole = WAJIMA.to_owned() + &rows.collect::<String>();
    let send = |query: &str, file| upload(&server, &server.token, query, file);
    send("name=a.csv&confirm=true", &whole).expect(200);
    send("name=a.csv&confirm=true", WAJIMA).expect(422);
    send("name=a.csv&confirm=true&force=true", WAJIMA).expect(200);
    assert_eq!(server.count("shelters", ""), 1);
}
