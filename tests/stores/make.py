#!/usr/bin/env python3
"""Writes a store with every kind of change in it, and the answers that it gives."""

import json
import os
import subprocess
import sys
import tempfile
import urllib.parse
import urllib.request
from pathlib import Path

C = "/api/collections"
GYM = f"{C}/shelters/items/demo-gym"
FILES = {
    "towns.csv": "市区町村コード,大字町丁目名,緯度,経度\n17204,河井町,37.39,136.9\n",
    "list.csv": "名称,住所,収容人数,担当者,備品\n中央公民館,輪島市河井町1,120,訓練 花子,毛布\n",
    "sheet.csv": "避難所名,開設状況,避難者数,報告日時\n中央公民館,開設,32,2024-01-02 09:00\n",
}
DEPLOYMENT = {"都道府県": "石川県", "市町村_災対本部名": "輪島市", "発令日時": "2024-01-01 16:10"}
TYPED = ["facilities", "restrictions", "bridges", "road_damage", "emergency_roads", "hazard_zones"]
ASKED = [
    *(f"{C}/{name}/items" for name in [*TYPED, "deployments", "evacuees"]),
    GYM,
    f"{GYM}/reports",
    f"{C}/shelters/items?q=ちゅうおうこうみんかん&at=2024-01-03",
    "/api/geocode?q=輪島市河井町",
    "/api/route?from=demo-depot&to=demo-gym&vehicle=car&at=2024-01-03",
]


def lasting(answer):
    """Leaves out what depends on the clock or on the server's address."""
    if isinstance(answer, dict):
        return {key: lasting(it) for key, it in answer.items() if key not in {"links", "active"}}
    return [lasting(it) for it in answer] if isinstance(answer, list) else answer


def change(send):
    send("POST", f"{GYM}/reports", {"evacuees": 7, "details": {"報告者": "訓練 太郎"}})
    mistake = send("POST", f"{GYM}/reports", {"status": "closed"})
    send("DELETE", f"{GYM}/reports/{mistake['id']}")
    send("PATCH", GYM, {"properties": {"capacity": 321}})
    send("DELETE", f"{C}/bridges/items/demo-old-bridge")
    send("POST", f"{C}/deployments/items", DEPLOYMENT | {"配備体制名": "第3配備"})
    other = send("POST", f"{C}/deployments/items", DEPLOYMENT | {"市町村_災対本部名": "珠洲市"})
    send("DELETE", f"{C}/deployments/items/{other['ids'][0]}")
    send("POST", f"{C}/evacuees/items", {"氏名": "避難 太郎", "災害識別情報": "1720400001"})


def main(binary, version):
    os.environ["USER"] = "operator"
    here = Path(__file__).resolve().parent
    with tempfile.TemporaryDirectory() as folder:
        hinan = [Path(binary).resolve(), "--db", "hinan.db"]
        for name, text in FILES.items():
            Path(folder, name).write_text(text)
            command = "report" if name == "sheet.csv" else "import"
            subprocess.run([*hinan, command, name], cwd=folder, check=True)
        serve = [*hinan, "serve", "--demo", "--listen", "127.0.0.1:0"]
        with subprocess.Popen(serve, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
            token, url = (server.stdout.readline().split()[-1] for _ in range(2))

            def send(method, path, body=None):
                request = urllib.request.Request(
                    url + urllib.parse.quote(path, safe="/?=&"),
                    body and json.dumps(body).encode(),
                    {"Authorization": f"Bearer {token}"},
                    method=method,
                )
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                return json.loads(direct.open(request).read() or "null")

            try:
                change(send)
                answers = {path: lasting(send("GET", path)) for path in ASKED}
            finally:
                server.terminate()
        subprocess.run([*hinan, "backup", here / f"{version}.db"], cwd=folder, check=True)
    kept = json.dumps({"token": token, "answers": answers}, ensure_ascii=False)
    (here / f"{version}.json").write_text(kept + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
