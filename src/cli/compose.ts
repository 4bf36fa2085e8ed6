export function compose(_f: string, _g: object): void {}
