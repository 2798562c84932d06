/** Has a message once its device is lost. */
export interface DeviceLoss {
  message?: string
}

const losses = new WeakMap<GPUDevice, DeviceLoss>()

/** A live device keeps all that its `lost` handlers can reach, so there is one for each, which reaches only this. */
export function watchLoss(device: GPUDevice): DeviceLoss {
  const known = losses.get(device)
  if (known) return known
  const loss: DeviceLoss = {}
  losses.set(device, loss)
  void device.lost.then(({ message }) => (loss.message = String(message)))
  return loss
}
