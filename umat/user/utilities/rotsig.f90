! Abaqus's ROTSIG: turned = R s R^T. Callers often pass one array as both.
subroutine rotsig(s, rotation, turned, lstr, ndi, nshr)
  use critplane_tensors, only: dp, as_matrix, as_components
  implicit none
  integer, intent(in) :: lstr, ndi, nshr
  real(dp), intent(in) :: s(ndi + nshr), rotation(3, 3)
  real(dp), intent(inout) :: turned(ndi + nshr)
  real(dp) :: matrix(3, 3)

  matrix = as_matrix(s, lstr, ndi, nshr)
  turned = as_components(matmul(rotation, matmul(matrix, transpose(rotation))), lstr, ndi, nshr)
end subroutine rotsig
