"""A second way to find exposed area, sharing no code with the engine it checks.

Parallel rays are fired at the model from outside and resolved with a float64 depth buffer.
"""

from pathlib import Path

import numpy as np

STRIP_RAYS = 8192  # rays resolved at a time, so that memory does not follow the ray count
TIE = 1e-9  # depths closer than this fraction of the model's size are the same surface


def read_obj_triangles(path):
    """Return the (n, 3, 3) corners of a triangulated OBJ file and each triangle's material."""
    vertices, faces, materials, material = [], [], [], ""
    for line in Path(path).read_text(encoding="utf-8").splitlines():
        keyword, *fields = line.split() or [""]
        if keyword == "v":
            vertices.append([float(field) for field in fields[:3]])
        elif keyword == "usemtl":
            material = " ".join(fields)
        elif keyword == "f":
            face = [int(field.split("/")[0]) - 1 for field in fields]
            if len(face) != 3 or min(face) < 0:
                raise ValueError(f"expected a triangle with positive indices: {line!r}")
            faces.append(face)
            materials.append(material)
    return np.array(vertices)[np.array(faces)], np.array(materials)


def direction(azimuth_deg, elevation_deg):
    """Unit vector with azimuth from +X towards +Y and elevation towards +Z."""
    az, el = np.radians([azimuth_deg, elevation_deg])
    return np.array([np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)])


def to_model_frame(source, roll_pitch_yaw_deg):
    """Undo an attitude (roll, pitch, yaw about the fixed X, Y, Z) on a flight-frame direction."""
    cr, cp, cy = np.cos(np.radians(roll_pitch_yaw_deg))
    sr, sp, sy = np.sin(np.radians(roll_pitch_yaw_deg))
    roll = np.array([[1, 0, 0], [0, cr, -sr], [0, sr, cr]])
    pitch = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
    yaw = np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]])
    return (yaw @ pitch @ roll).T @ np.asarray(source, dtype=float)


def first_hits(triangles, source, rays, seed=0):
    """Fire about `rays` rays along -source, one at a random point of each pixel.

    Returns, per triangle, the beam area it stops and |normal . source| (0 if it has no area).
    Winding is ignored, and the lowest index takes a ray that meets several triangles at once.
    """
    triangles, source = np.asarray(triangles, dtype=float), np.asarray(source, dtype=float)
    source = source / np.linalg.norm(source)
    normal = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    length = np.linalg.norm(normal, axis=1)
    cosine = np.minimum(np.abs(normal @ source) / np.where(length > 0, length, 1), 1)
    cross_section = np.zeros(len(triangles))

    across = np.cross(source, np.eye(3)[np.argmin(np.abs(source))])
    across /= np.linalg.norm(across)
    view = np.array([across, np.cross(source, across), -source])
    corners = view @ triangles.transpose(1, 2, 0)  # corner, axis, triangle
    corners -= corners.min(axis=(0, 2), keepdims=True)
    size = corners.max()
    # Edge-on and degenerate triangles stop nothing, and would divide by zero further on.
    live = np.flatnonzero(cosine * length > 1e-14 * size**2)
    if live.size == 0:
        return cross_section, cosine

    x, y, depth = corners.take(live, axis=2).transpose(1, 0, 2)
    width, height = np.ptp(x), np.ptp(y)
    columns = int(np.clip(np.round(np.sqrt(rays * width / height)), 1, rays))
    rows = max(1, round(rays / columns))
    x, y = (x - x.min()) * (columns / width), (y - y.min()) * (rows / height)

    # A corner's barycentric weight at pixel position (px, py) is a * px + b * py + c.
    after, before = [1, 2, 0], [2, 0, 1]
    twice_area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
    a, b = (y[after] - y[before]) / twice_area, (x[before] - x[after]) / twice_area
    c = -(a * x[after] + b * y[after])
    left, right = x.min(axis=0), np.minimum(x.max(axis=0), columns - 1)
    first_row, last_row = y.min(axis=0).astype(int), y.max(axis=0).astype(int)

    rng = np.random.default_rng(seed)
    stopped = np.zeros(live.size + 1, dtype=int)  # the extra slot counts the misses
    strips = min(rows, max(1, round(rays / STRIP_RAYS)))
    for strip in np.array_split(np.arange(rows), strips):
        ray_x = (np.arange(columns) + rng.random((strip.size, columns))).ravel()
        ray_y = (strip[:, None] + rng.random((strip.size, columns))).ravel()
        face, row = _ranges(np.maximum(first_row, strip[0]), np.minimum(last_row, strip[-1]))

        # Trim each row to the pixels the triangle can touch: a sliver's box is nearly all empty.
        low, high = left[face], right[face]
        for k in range(3):
            slope, rise = a[k][face], b[k][face]
            most = rise * row + np.maximum(rise, 0) + c[k][face]
            crossing = -most / np.where(slope == 0, 1, slope)
            low = np.where(slope > 0, np.maximum(low, crossing), low)
            high = np.where(slope < 0, np.minimum(high, crossing), high)
        start = (row - strip[0]) * columns
        span, ray = _ranges(start + low.astype(int), start + high.astype(int))
        face = face[span]

        px, py = ray_x[ray], ray_y[ray]
        w1, w2 = (a[k][face] * px + b[k][face] * py + c[k][face] for k in (1, 2))
        inside = np.flatnonzero((w1 >= 0) & (w2 >= 0) & (w1 + w2 <= 1))
        face, ray, w1, w2 = face[inside], ray[inside], w1[inside], w2[inside]
        reach = (1 - w1 - w2) * depth[0][face] + w1 * depth[1][face] + w2 * depth[2][face]

        # Two passes, because coincident triangles agree on depth only to rounding.
        nearest = np.full(ray_x.size, np.inf)
        np.minimum.at(nearest, ray, reach)
        tied = reach <= nearest[ray] + TIE * size
        winner = np.full(ray_x.size, live.size)
        np.minimum.at(winner, ray[tied], face[tied])
        stopped += np.bincount(winner, minlength=stopped.size)

    cross_section[live] = stopped[:-1] * (width / columns) * (height / rows)
    return cross_section, cosine


def _ranges(first, last):
    """Return every integer of each inclusive range, as (which range, value)."""
    counts = np.maximum(last - first + 1, 0)
    owner = np.repeat(np.arange(counts.size), counts)
    return owner, np.arange(owner.size) + (first + counts - np.cumsum(counts))[owner]
