"""Drives `lcdpf track` from Python, one step at a time: python3 examples/library/drive.py"""
import json, math, pathlib, subprocess

folder = pathlib.Path(__file__).parent
sensors = {"door": (0, 0), "window": (8, 0), "desk": (8, 6), "shelf": (0, 6)}
command = ["lcdpf", "track", str(folder / "../recording/scenario.yaml"), "--pace", "data", "--set", "recording.step=1"]

with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as tracker:
    print("time,sensor,value", file=tracker.stdin)
    for time in range(20):
        target = (2 + time / 5, 3)
        for name, place in sensors.items():
            print(time, name, math.dist(target, place), sep=",", file=tracker.stdin, flush=True)
        # These readings have ended the step before them.
        if time > 0:
            position = json.loads(tracker.stdout.readline())
            print(f"{position['time']} s: at {position['x']:.1f}, {position['y']:.1f}")
    tracker.stdin.close()
    tracker.stdout.read()
