"""Made-up exports whose further columns only describe the jobs. None may get a question."""

import csv
import io
import random
from datetime import datetime, timedelta

import pytest
from joblist_support import read_one

START = datetime(2027, 5, 3, 6)

ENGLISH, GERMAN = "Order,Run time (min),Due", "Auftrag,Dauer (min),Liefertermin"
FRENCH, SPANISH = "Commande,Durée (min),Échéance", "Pedido,Duración (min),Fecha de entrega"

# After a colon stand a column's labels, a range of numbers, or a kind of date.
EXPORTS = {
    "print shop": (
        ENGLISH,
        "Customer:Museum/Bakery/Hotel",
        "Paper:Gloss/Matt",
        "Pages:4..96",
        "Binding:Glued/Stitched",
    ),
    "machine shop": (
        ENGLISH,
        "Part no:P-100/P-220/P-305",
        "Material:Steel/Brass",
        "Drawing rev:A/B/C",
        "Qty:1..200",
    ),
    "sheet metal": (
        ENGLISH,
        "Thickness (mm):1..6",
        "Width:100..900",
        "Length:200..2500",
        "Finish:Raw/Galvanised",
    ),
    "joinery": (
        ENGLISH,
        "Client:Hall/Reyes/Ito",
        "Wood:Oak/Ash/Pine",
        "Style:Shaker/Plain",
        "Price:300..9000",
    ),
    "bakery": (
        ENGLISH,
        "Product:Rye/Brioche/Bagel",
        "Flavour:Plain/Seeded",
        "Allergens:Gluten/Nuts",
        "Units:20..400",
    ),
    "laboratory": (
        ENGLISH,
        "Sample type:Soil/Water",
        "Project:North/Harbour",
        "Received:past",
        "Contact person:Ann/Bo",
    ),
    "embroidery": (ENGLISH, "Size:S/M/L", "Colour:Navy/Red", "Design:Crest/Initials", "Sales rep:Kim/Lee"),
    "web shop": (
        ENGLISH,
        "Email:a@example.com/b@example.com",
        "Country:DE/FR/NL",
        "Shipping method:Express/Standard",
    ),
    "invoicing": (
        ENGLISH,
        "Order date:past",
        "Invoice no:7000..7999",
        "Payment status:Paid/Pending",
        "Currency:EUR/USD",
    ),
    "margins": (ENGLISH, "Revenue:100..5000", "Cost:50..900", "Margin %:5..60", "Discount:0..15"),
    "freight": (ENGLISH, "Weight (kg):2..900", "Pallets:1..4", "Carrier:DHL/UPS", "Ship to:Leeds/York"),
    "regions": (
        ENGLISH,
        "Region:North/South",
        "City:Leeds/York/Hull",
        "Account manager:Kim/Lee",
        "Channel:Web/Phone",
    ),
    "audit trail": (ENGLISH, "Created:past", "Created by:kim/lee", "Last modified:past", "Source:EDI/Manual"),
    "notes": (
        ENGLISH,
        "Notes:/Call first/Fragile",
        "Description:Gear housing/Drive shaft",
        "Comments://Urgent",
    ),
    "plastics": (ENGLISH, "Resin:ABS/PP", "Color:Black/Natural", "Net weight:5..80", "Packaging:Box/Bag"),
    "purchasing": (
        ENGLISH,
        "PO number:45000..45999",
        "Supplier:Acme/Bolt",
        "Buyer:Kim/Lee",
        "Incoterms:DAP/EXW",
    ),
    "stock": (ENGLISH, "SKU:A1/B2/C3", "Warehouse:Main/East", "Bin:01-A/02-C", "UoM:pcs/kg/m"),
    "categories": (
        ENGLISH,
        "Category:Repair/New build",
        "Product family:Pumps/Valves",
        "Brand:Arco/Nema",
        "Grade:A/B",
    ),
    "controlling": (
        ENGLISH,
        "Cost centre:410/420",
        "Department:Retail/Trade",
        "Contract:C-7/C-9",
        "Week:18..20",
    ),
    "promises": (
        ENGLISH,
        "Promised date:future",
        "Requested date:future",
        "Days until due:1..9",
        "Age (days):0..30",
    ),
    "flags": (ENGLISH, "Repeat order:Yes/No", "Export:Y/N", "Certificate:3.1/None", "Gift wrap:TRUE/FALSE"),
    "with machines": (
        ENGLISH,
        "Machine:Saw/Mill",
        "Customer:Acme/Bolt",
        "Operation:Cutting/Milling",
        "Zone:Red/Blue",
    ),
    "all open": (ENGLISH, "Status:Open/Released/Planned", "Customer ref:R-1/R-2/R-3", "Unit price:2..40"),
    "signs": (
        ENGLISH,
        "Substrate:Vinyl/Acrylic",
        "Height (cm):20..300",
        "Lamination:Matt/Gloss",
        "Sides:1..2",
    ),
    "translation": (
        ENGLISH,
        "Language:French/Polish",
        "Word count:200..9000",
        "Subject:Legal/Medical",
        "Format:DOCX/PDF",
    ),
    "German": (
        GERMAN,
        "Kunde:Huber/Vogel",
        "Artikelnummer:100..999",
        "Werkstoff:Stahl/Alu",
        "Bestelldatum:past",
    ),
    "German sizes": (
        GERMAN,
        "Breite:10..90",
        "Gewicht (kg):1..50",
        "Farbe:rot/blau",
        "Bemerkung:/bitte anrufen",
    ),
    "French": (FRENCH, "Client:Morel/Petit", "Matière:Acier/Inox", "Quantité:1..90", "Ville:Lyon/Lille"),
    "Spanish": (
        SPANISH,
        "Cliente:Ruiz/Vega",
        "Producto:Mesa/Silla",
        "Importe:90..900",
        "Provincia:León/Soria",
    ),
    "Dutch": (ENGLISH, "Klant:Visser/Smit", "Omschrijving:Deur/Raam", "Aantal:1..30", "Kleur:wit/grijs"),
}


def cell(rng, kind):
    if kind in ("past", "future"):
        return (START + timedelta(days=rng.randint(1, 9) * (1 if kind == "future" else -1))).date()
    low, dots, high = kind.partition("..")
    return rng.randint(int(low), int(high)) if dots else rng.choice(kind.split("/"))


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("count", [4, 12, 60])
@pytest.mark.parametrize("name", EXPORTS)
def test_descriptive_columns_are_only_listed(name, count, dated):
    rng, (header, *columns) = random.Random(f"{name} {count}"), EXPORTS[name]
    titles, kinds = zip(*(column.split(":") for column in columns), strict=True)
    writer = csv.writer(text := io.StringIO())
    writer.writerow([*header.split(","), *titles])
    times = [(rng.randint(10, 200), rng.randint(300, 900 + 50 * count)) for _ in range(count)]
    for number, (minutes, due) in enumerate(times, 4100):
        writer.writerow(
            [
                number,
                minutes,
                START + timedelta(minutes=due) if dated else due,
                *(cell(rng, kind) for kind in kinds),
            ]
        )

    jobs = read_one(text.getvalue(), start=START)

    assert (jobs.due.tolist(), jobs.names[0], jobs.warnings) == ([due for _, due in times], "4100", [])
    assert (jobs.weights, jobs.release, jobs.setups) == (None, None, None)
