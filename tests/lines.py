"""Lines of one's own that several tests use."""


def own_line(folder, *posts, name="own"):
    """Each post is `NAME`, with `x` after it for a crossover or `s` if it can be switched out."""
    rows = [f'name = "{name}"', "speed = 40"]
    for n, post in enumerate(posts):
        called, _, has = post.partition(" ")
        rows += ["[[post]]", f'name = "{called}"', f"km = {3 * n}"]
        rows += ["crossover = true"] * ("x" in has) + ["switchable = true"] * ("s" in has)
    (folder / f"{name}.toml").write_text("\n".join(rows), "utf-8")
    return str(folder / f"{name}.toml")
