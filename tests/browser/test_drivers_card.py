from playwright.sync_api import expect


def test_the_card_gives_time_orders_restrictions_and_its_cost(visit):
    page = visit("/cab/card?railway=eskisehir")
    row = page.get_by_role("row").nth(2)
    for words in (
        "Power",
        "Brake to 15 km/h",
        "by km 0.568",
        "km 0.568 to 0.598",
        "Brake to stop",
    ):
        expect(row).to_contain_text(words)
    expect(page.locator(".tile", has_text="Of an ATO's gain")).to_contain_text("%")
    expect(page.locator(".tile", has_text="Against a steady speed")).to_contain_text("kWh")
