// Memory that we share with a child, which inherits its descriptor.
import { closeDescriptor, SystemError } from "./descriptors.ts";
import { nativeFunctions } from "./native.ts";

const ENOMEM = -12;

const native = nativeFunctions({
  sys_make_memory: { parameters: ["usize"], result: "i32" },
  sys_map_memory: { parameters: ["i32", "usize"], result: "pointer" },
  sys_unmap_memory: { parameters: ["pointer", "usize"], result: "void" },
});

export class SharedMemory {
  #pointer: Deno.PointerValue;

  /** Takes over a descriptor, such as one that we have inherited. */
  constructor(readonly fd: number, readonly size: number) {
    this.#pointer = native().sys_map_memory(fd, BigInt(size));
    if (this.#pointer) return;
    closeDescriptor(fd);
    throw new SystemError(ENOMEM);
  }

  /** Filled with zeros. Only the pages that are touched cost anything. */
  static create(size: number): SharedMemory {
    const fd = native().sys_make_memory(BigInt(size));
    if (fd < 0) throw new SystemError(fd);
    return new SharedMemory(fd, size);
  }

  /** No copy, and so not to be touched after `close`. */
  view(offset: number, length: number): ArrayBuffer {
    return Deno.UnsafePointerView.getArrayBuffer(this.#pointer!, length, offset);
  }

  /** Safe to repeat. */
  close(): void {
    if (!this.#pointer) return;
    native().sys_unmap_memory(this.#pointer, BigInt(this.size));
    this.#pointer = null;
    closeDescriptor(this.fd);
  }
}
