"""Makes seeded queries from the national lists, each with the facility that it means."""

import collections
import csv
import gzip
import io
import re
import unicodedata
from typing import NamedTuple

NUMERALS = "〇一二三四五六七八九"
VARIANTS = str.maketrans(
    "崎高島沢浜辺国竜ケヶが﨑髙嶋澤濱邊國龍", "﨑髙嶋澤濱邊國龍ヶケケ崎高島沢浜辺国竜"
)
HALF_WIDTH = {
    unicodedata.normalize("NFKC", chr(code) + mark): chr(code) + mark
    for code in range(0xFF66, 0xFF9E)
    for mark in ("", "ﾞ", "ﾟ")
}
KANA = (
    "あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもらりるれろ"
    "がぎぐげござじずぜぞだぢづでどばびぶべぼぱぴぷぺぽ"
)
SYLLABLES = (row + vowel for row in ["", *"kstnhmrgzdbp"] for vowel in "aiueo")
KUNREI = dict(zip(KANA, SYLLABLES, strict=True)) | {"ぢ": "zi", "づ": "zu", "ゔ": "vu", "ー": ""}
KUNREI |= dict(zip("やゆよわをん", ["ya", "yu", "yo", "wa", "o", "n"], strict=True))
HEPBURN = {
    "si": "shi",
    "ti": "chi",
    "tu": "tsu",
    "hu": "fu",
    "zi": "ji",
    "sy": "sh",
    "ty": "ch",
    "zy": "j",
}
# Lists that publish the reading of each name, in the column after it.
WITH_KANA = [
    "12203_ichikawa_sites",
    "12204_funabashi_sites",
    "17000_ishikawa_sites",
    "22212_yaizu_sites",
    "35000_yamaguchi_pref_2017",
    "35203_yamaguchi_city_sites",
    "35208_iwakuni_sites",
    "35305_suo_oshima_sites",
    "44201_oita_shelters",
]


class Facility(NamedTuple):
    id: str
    name: str
    address: str
    prefecture: str
    city: str
    position: tuple[float, float]

    @property
    def place(self):
        """A site and a shelter at one place share the start of their ids."""
        return self.id[:11]


def national(paths):
    for path in paths:
        with gzip.open(path, "rt", encoding="utf-8-sig", newline="") as text:
            for row in csv.DictReader(text):
                area = re.match("(京都府|.{2,3}?[都道府県])(.*)", row["都道府県名及び市町村名"])
                name, address = (" ".join(row[key].split()) for key in ("施設・場所名", "住所"))
                position = float(row["経度"]), float(row["緯度"])
                yield Facility(row["共通ID"], name, address, area[1], area[2], position)


def plain(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


def hiragana(text):
    return re.sub("[ァ-ヴ]", lambda kana: chr(ord(kana[0]) - 96), text)


def katakana(text):
    return re.sub("[ぁ-ゔ]", lambda kana: chr(ord(kana[0]) + 96), text)


def kunrei(kana):
    text = "".join(KUNREI.get(letter, letter) for letter in kana)
    text = re.sub("[ie]([ゃゅょ])", lambda glide: "y" + "auo"["ゃゅょ".index(glide[1])], text)
    text = re.sub(
        "[aiueo]?([ぁぃぅぇぉ])", lambda small: "aiueo"["ぁぃぅぇぉ".index(small[1])], text
    )
    return re.sub("っ(.?)", r"\1\1", text)


def hepburn(kana):
    """As on road signs, without long vowels."""
    text = re.sub("|".join(HEPBURN), lambda spelt: HEPBURN[spelt[0]], kunrei(kana))
    return re.sub("o[ou]", "o", text).replace("uu", "u")


def changed(text, new):
    return new if new != text else None


def rewritten(pattern, template, text):
    match = re.fullmatch(pattern, plain(text))
    return match and template(match)


def other_numeral(match):
    numeral = NUMERALS[int(match[2])] if match[2].isdigit() else str(NUMERALS.index(match[2]))
    return match[1] + numeral + match[3]


def written_forms(facilities, rng):
    """For each form, whether it has a position, and what it makes of a facility, if anything."""
    names = {plain(facility.name) for facility in facilities}
    every_name = "\n".join(names)
    places = collections.defaultdict(set)
    for facility in facilities:
        places[facility.city, plain(facility.name)].add(facility.place)

    def placed(write):
        """A name that several places in the municipality share is no query for one of them."""
        return False, lambda f: len(places[f.city, plain(f.name)]) == 1 and write(f)

    def short(f):
        return rewritten("(?:.*立)?(.+[小中])学校", lambda m: m[1], f.name)

    def town(f):
        rest = f.address.split(f.city)[-1]
        return rewritten(r"(?:大?字)?([^\d字]{2,6}?)(?:\d|字).*", lambda m: m[1], rest)

    def prefix(f):
        start = plain(f.name)[: max(2, len(plain(f.name)) * 2 // 3)]
        return start.rstrip("(") not in names and start

    def slip(f):
        """A slip that spells another real name is rightly taken for that name."""
        name = plain(f.name)
        at = rng.randrange(len(name))
        wrong = name[:at] + rng.choice(rng.choice(facilities).name) + name[at + 1 :]
        return len(name) >= 5 and plain(wrong) not in every_name and wrong

    def spelt(match):
        return f"{match[1]}{NUMERALS[int(match[2])]}丁目{match[3]}番{match[4]}号"

    def narrow(f):
        return changed(f.name, "".join(HALF_WIDTH.get(c, c) for c in katakana(plain(f.name))))

    return {
        "Name, with a position": (True, lambda f: f.name),
        "Municipality and name, run together": placed(lambda f: f.city + f.name),
        "Name and municipality, run together": placed(lambda f: f.name + f.city),
        "Name, then municipality without 市": placed(lambda f: f"{f.name} {f.city[:-1]}"),
        "Prefecture, municipality and name": placed(lambda f: f.prefecture + f.city + f.name),
        "Town and name": placed(lambda f: town(f) and town(f) + f.name),
        "Name without its 立": placed(
            lambda f: rewritten(".*[市区町村県]立(.{4,})", lambda m: f.city + m[1], f.name)
        ),
        "Short form (河井小), with a position": (True, short),
        "Short form (三中) and municipality": placed(
            lambda f: rewritten("(?:.*立)?第(.[小中])学校", lambda m: f.city + m[1], f.name)
        ),
        "第一 for 第1, or the reverse": (
            True,
            lambda f: rewritten(rf"(.*第)([1-9{NUMERALS[1:]}])([^\d十].*)", other_numeral, f.name),
        ),
        "Half-width katakana": (True, narrow),
        "Variant kanji": (True, lambda f: changed(f.name, f.name.translate(VARIANTS))),
        "First two thirds of the name": (True, prefix),
        "One wrong character": (True, slip),
        "Address": (
            False,
            lambda f: re.search(r"\d", f.address) and f.address.removeprefix(f.prefecture),
        ),
        "Address spelt out": (
            False,
            lambda f: rewritten(r"(\D+)([1-9])-(\d+)-(\d+)", spelt, f.address),
        ),
    }


def published_readings(folder, facilities):
    """The national facilities whose reading a local list gives, as that list gives it."""
    by_name = collections.defaultdict(list)
    for facility in facilities:
        by_name[facility.id[1:3], plain(facility.name)].append(facility)
    readings = {}
    for name in WITH_KANA:
        raw = (folder / f"{name}.csv").read_bytes()
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp932")
        header, *rows = csv.reader(io.StringIO(text, newline=""))
        at = next(at for at, title in enumerate(header) if re.match("名称_?(カナ|かな)", title))
        for row in (row for row in rows if len(row) > at and row[at].strip()):
            namesakes = by_name[name[:2], plain(row[at - 1])]
            if len({facility.place for facility in namesakes}) == 1:
                readings[namesakes[0]] = hiragana(plain(row[at]))
    return readings


def spoken_forms(facilities, readings):
    places = collections.defaultdict(set)
    for facility in facilities:
        places[plain(facility.name)].add(facility.place)
    return {
        "Hiragana, with a position": (True, readings.get),
        "Katakana, with a position": (True, lambda f: katakana(readings[f])),
        "Hepburn, with a position": (True, lambda f: hepburn(readings[f])),
        "Kunrei, with a position": (True, lambda f: kunrei(readings[f])),
        "Municipality, then hiragana": (False, lambda f: f.city + readings[f]),
        "Hiragana alone, of a name unique in Japan": (
            False,
            lambda f: len(places[plain(f.name)]) == 1 and readings[f],
        ),
    }
